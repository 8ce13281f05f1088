//! Compares the four functions with those of Lua's own string library.

use std::rc::Rc;

use fastrand::Rng;
use mlua::{Function, Lua};

use crate::lua::Script;
use crate::lua::sandbox::Sandbox;
use crate::lua::watchdog::Watchdog;
use crate::{Arguments, Cancel};

/// Runs a chunk, and gives its results or its error as text. `all` gathers an iterator's results.
const DESCRIBE: &str = r#"
    function show(...)
      local values = table.pack(...)
      for index = 1, values.n do
        local value = values[index]
        values[index] = type(value) == "table" and "a table" or ("%q"):format(value)
      end
      return table.concat(values, " ")
    end
    function all(iterator)
      local turns = {}
      repeat turns[#turns + 1] = show(iterator()) until turns[#turns] == ""
      return table.concat(turns, "; ")
    end
    return function(code) return show(pcall(assert(load(code, "=case")))) end
"#;

const PATTERN_PARTS: &[&str] = &[
    "a", "a", "b", "b", ".", ".", " ", "1", "*", "*", "+", "+", "-", "-", "?", "?", "(", "(", ")", ")", "()", "(.)",
    "(a*)", "(.-)", "(%w+)", "^", "$", "%", "[", "[^", "]", "]", "%a", "%d", "%s", "%S", "%W", "%p", "%z", "%%", "%.",
    "%]", "%0", "%1", "%1", "%2", "%b", "%b()", "%baa", "%f", "%f[%w]", "%f[^a]", "%f[%z]", "[ab]", "[^a]", "[a-c]",
    "[]a]", "[a-]", "[%a-]", "[ -%%]", "\\0", "\\xe9",
];
const SUBJECT_PARTS: &[&str] =
    &["a", "a", "a", "b", "b", "ab", " ", "1", "(", ")", "]", "^", "$", "-", "%", ".", "A", "\\0", "\\xe9", "\\v"];
const TEMPLATE_PARTS: &[&str] = &["x", "x", "%0", "%1", "%1", "%2", "%%", "%"];

struct Comparison {
    /// Lua's own library first, then ours.
    states: [(Lua, Function); 2],
    watchdog: Rc<Watchdog>,
}

impl Comparison {
    fn new() -> Self {
        #[allow(unsafe_code)]
        // SAFETY: only `library.lua` uses the debug library.
        let ours = unsafe { Lua::unsafe_new() };
        let watchdog = Rc::new(Watchdog::new(&Cancel::default()));
        super::install(&ours, &watchdog).unwrap();
        let states = [Lua::new(), ours].map(|lua| {
            let describe = lua.load(DESCRIBE).eval().unwrap();
            (lua, describe)
        });
        Self { states, watchdog }
    }

    fn assert_alike(&self, code: &str) -> String {
        self.watchdog.restart();
        let [expected, actual] = self
            .states
            .each_ref()
            .map(|(_, describe)| describe.call::<mlua::LuaString>(code).unwrap().as_bytes().escape_ascii().to_string());
        assert!(actual == expected, "{code}\n ours: {actual:.300}\nLua's: {expected:.300}");
        actual
    }
}

/// A Lua string literal of up to `most` parts.
fn literal(random: &mut Rng, parts: &[&str], most: usize) -> String {
    let text: String = (0..random.usize(..=most)).map(|_| parts[random.usize(..parts.len())]).collect();
    // A digit after `\0` would lengthen the escape.
    format!("'{}'", text.replace("\\0", "\\x00"))
}

#[test]
fn random_patterns_give_luas_results_and_errors() {
    const PATTERNS: usize = 6000;
    let comparison = Comparison::new();
    let mut random = Rng::with_seed(1);
    let mut matches = 0;
    let mut errors = 0;
    for _ in 0..PATTERNS {
        let subject = literal(&mut random, SUBJECT_PARTS, 12);
        let pattern = literal(&mut random, PATTERN_PARTS, 5);
        let template = literal(&mut random, TEMPLATE_PARTS, 3);
        let number = if random.bool() { "nil".into() } else { random.i32(-15..15).to_string() };
        let found = comparison.assert_alike(&format!("return string.match({subject}, {pattern}, {number})"));
        matches += usize::from(found.starts_with("true") && found != "true nil");
        errors += usize::from(found.starts_with("false"));
        for call in [
            format!("string.find({subject}, {pattern}, {number})"),
            format!("string.find({subject}, {pattern}, {number}, true)"),
            format!("all(string.gmatch({subject}, {pattern}, {number}))"),
            format!("string.gsub({subject}, {pattern}, {template}, {number})"),
            format!("string.gsub({subject}, {pattern}, show, {number})"),
            format!("string.gsub({subject}, {pattern}, {{ a = 'x', b = false, [''] = 1.5, 7, true }}, {number})"),
        ] {
            comparison.assert_alike(&format!("return {call}"));
        }
    }
    assert!(matches > PATTERNS / 10 && errors > PATTERNS / 20, "{matches} matches and {errors} errors");
}

#[test]
fn each_escape_means_what_it_does_in_lua() {
    let comparison = Comparison::new();
    for letter in 0..=u8::MAX {
        for pattern in [format!("%\\{letter}"), format!("[^%\\{letter}]")] {
            comparison.assert_alike(&format!(
                "local bytes = '' for byte = 0, 255 do bytes = bytes .. string.char(byte) end
                 return bytes:gsub('{pattern}', '')"
            ));
        }
    }
}

#[test]
fn odd_arguments_give_luas_results_and_errors() {
    let comparison = Comparison::new();
    let values =
        ["nil", "false", "'x'", "'2'", "1.5", "2.0", "12", "{}", "io.stdout", "math.mininteger", "math.maxinteger"];
    for name in ["find", "match", "gmatch", "gsub"] {
        let results = if name == "gmatch" { "all" } else { "show" };
        comparison.assert_alike(&format!("return string.{name}()"));
        comparison.assert_alike(&format!("return pcall(string.{name}, 'a')"));
        comparison.assert_alike(&format!("return ({{ {name} = string.{name} }}):{name}('a')"));
        for value in values {
            for before in ["", "'.', ", "'.', 1, "] {
                comparison.assert_alike(&format!("return {results}(('a12'):{name}({before}{value}))"));
            }
            comparison.assert_alike(&format!("local alias = string.{name}\nreturn {results}(alias({value}, 2, 1))"));
        }
    }
}

#[test]
fn limits_and_callbacks_are_luas() {
    let comparison = Comparison::new();
    for count in [31, 32, 33, 198, 199, 200, 201] {
        for item in ["a?", "a-", "b*", "(a)", "()", "a"] {
            comparison.assert_alike(&format!("return ('a'):rep(300):find(('{item}'):rep({count}))"));
        }
        comparison.assert_alike(&format!("return ('ab'):rep(300):find(('a+b'):rep({count}))"));
    }
    for code in [
        "return ('abc'):gsub('.', function() error({}) end)",
        "return ('abc'):gsub('.', function() error('mine') end)",
        "return ('abc'):gsub('.', function() error('mine', 2) end)",
        "return ('abc'):gsub('.', math.floor)",
        "return ('abc'):gsub('.', function() return {} end)",
        "return ('a b'):gsub('%w', function(word) return word:gsub('.', '%0%0') end)",
        "return ('abc'):gsub('.', setmetatable({}, { __index = function(_, key) return key:upper() end }))",
        "return coroutine.resume(coroutine.create(function() return ('a'):gsub('.', coroutine.yield) end))",
        "for _ in ('a'):gmatch('[') do end",
    ] {
        comparison.assert_alike(code);
    }
}

#[test]
fn long_subjects_match() {
    let comparison = Comparison::new();
    for call in [
        "text:match('^%s*(.-)%s*$')",
        "text:match('^(.*) (%S+)%s+(%S+)%s*$')",
        "text:find('(%d+),(%d+),(%d+)')",
        "text:find('- + * ?', 1, true)",
        "text:gsub('(%S+)%s+(%S+)', '%2 %1')",
        "text:gsub('%d+', function(digits) return #digits end)",
        "all(text:gmatch('%s*(%S+)%s+(%S+)%s+(%S+)'))",
    ] {
        let code = format!("local text = ('-0.743643887 0.131825904 2000 '):rep(5000) return {call}");
        assert!(comparison.assert_alike(&code).starts_with("true"), "{call}");
    }
}

#[test]
fn cancelling_stops_a_match() {
    let cancel = Cancel::default();
    let sandbox = Sandbox::new(&Script::new("", &Arguments::default(), 0).unwrap(), &cancel).unwrap();
    let chunk = sandbox.compile("local _ = pcall(string.find, ('a'):rep(99), ('a*'):rep(20) .. 'b')").unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(std::time::Duration::from_millis(50));
            cancel.cancel();
        });
        let start = cpu_time::ThreadTime::now();
        assert!(sandbox.run(&chunk).unwrap_err().to_string().contains("cancelled"));
        assert!(start.elapsed().as_millis() < 500);
    });
}
