use cardioid_compiler::{
    Cancel, Compiled, Diagnostic, Expression, Inputs, Interpreter, Orbit, Plain, Rule, compile_script,
};
use num_complex::Complex64;

fn compile(source: &str) -> Result<Compiled, Diagnostic> {
    compile_script(source, &Default::default(), 0, &Cancel::default())
}

/// A script with `before` on its first line, and `body` from its third.
fn script(before: &str, body: &str) -> String {
    format!("{before}\nreturn {{ step = function(z, c)\n{body}\nend }}")
}

#[test]
fn a_script_and_a_formula_are_one_program() {
    for formula in ["z^2 + c", "z^3 - z^2 + z + c", "c * cos(z) / 0.1", "conj(z)^2.5 + i * pi"] {
        let Rule::Program(traced) = compile(&script("", &format!("return {formula}"))).unwrap().rule else {
            panic!("{formula} is not traced");
        };
        let (z, c) = (Complex64::new(-0.4, 0.1), Complex64::new(0.2, 0.9));
        assert_eq!(
            traced.step.evaluate(&Plain, &Inputs::all(c), &[z]),
            [Expression::parse(formula).unwrap().value(z, c)]
        );
    }
}

#[test]
fn branches_and_fixed_loops_are_traced() {
    type Meaning = fn(Complex64, Complex64) -> Complex64;
    let cases: [(&str, Meaning); 9] = [
        ("return complex(z.re % 0.4, math.floor(z.im) + math.ceil(c.re) + c.im // 0.3)", |z, c| {
            Complex64::new(z.re.rem_euclid(0.4), z.im.floor() + c.re.ceil() + (c.im / 0.3).floor())
        }),
        ("local f = formula 'z^3 - c' return f(z, c) + derivative(f)(z)", |z, c| z * z * z - c + 3.0 * z * z),
        ("if z.re > 0 then return z^2 + c end return complex(-z.re, z.im)^2 + sin(c)", |z, c| {
            if z.re > 0.0 { z * z + c } else { Complex64::new(-z.re, z.im).powi(2) + c.sin() }
        }),
        ("for _ = 1, 3 do if abs(z) < 1 then z = 2 * z end end return z + c", |z, c| {
            (0..3).fold(z, |z, _| if z.norm() < 1.0 { 2.0 * z } else { z }) + c
        }),
        ("if c.im == 0.5 then return 7 elseif z.re ~= 0 then return z end return c", |z, c| match () {
            () if c.im == 0.5 => 7.0.into(),
            () if z.re != 0.0 => z,
            () => c,
        }),
        ("return complex(math.abs(z.re), math.max(z.im, c.im, 0))", |z, c| {
            Complex64::new(z.re.abs(), z.im.max(c.im).max(0.0))
        }),
        ("local x = math.sqrt(z.re) if x > 0.5 then return x end return c", |z, c| {
            if z.re > 0.25 { z.re.sqrt().into() } else { c }
        }),
        ("return type(z.re) == 'number' and z or c", |z, _| z),
        ("return z == c and 1 or 2", |z, c| if z == c { 1.0.into() } else { 2.0.into() }),
    ];
    let points = [(0.0, 0.0), (0.3, 0.5), (-0.2, 0.1), (1.5, -1.0)].map(|(re, im)| Complex64::new(re, im));
    for (body, meaning) in cases {
        let rule = compile(&script("", body)).unwrap().rule;
        let Rule::Program(program) = rule else { panic!("{body}: {rule:?}") };
        for (z, c) in points.into_iter().flat_map(|z| points.map(|c| (z, c))) {
            let traced = program.step.evaluate(&Plain, &Inputs::all(c), &[z])[0];
            assert!((traced - meaning(z, c)).norm() < 1e-14, "{body} at {z}, {c}");
        }
    }
}

#[test]
fn whatever_would_fool_a_trace_is_interpreted() {
    for (before, body, reason) in [
        ("local n = 0", "n = n + 1 return n > 1e6 and z or z^2 + c", "line 3: `n` changes"),
        ("local seen = {}", "local w = z^2\nseen.any = true\nreturn w + c", "line 4: `any` changes"),
        ("", "calls = (calls or 0) + 1 return z^2 + c", "`calls` changes"),
        ("local last = 0", "local next = z^2 + c + last last = z return next", "`last` changes"),
        ("local random = math.random", "return z^2 + c + random() * 1e-30", "line 3: `random` cannot be traced"),
        ("", "while z.re > 1 do z = z - 1 end return z^2 + c", "line 3: how often this loop runs"),
        ("", "return z^2 + c + math.fmod(z.re, 2)", "line 3: this needs the value"),
        (
            "",
            "for k = 1, 9 do if z.re > k / 9 then c = -c end if z.im > k / 9 then c = c * i end end return c",
            "line 3: with this branch",
        ),
        ("", "return z + (tonumber(z.re) or 0)", "line 3: `tonumber` cannot"),
        ("", "local ok = pcall(math.floor, z.re) return ok and z or c", "`pcall` cannot be traced"),
        ("local t = { [7.5] = 1 }", "return z^2 + c + (t[z.re] or 0)", "line 3: this key depends"),
        ("", "return getmetatable(z.re) and z or c", "line 2: at z ="),
    ] {
        match compile(&script(before, body)).unwrap().rule {
            Rule::Interpreted(_, why) => assert!(why.headline().contains(reason), "{body}: {why}"),
            other => panic!("{body}: {other:?}"),
        }
    }
}

#[test]
fn state_in_the_table_is_traced_and_interpreted_alike() {
    let source = "return {
        start = function(z, c, s) s.sum = 0 s.unused = 5 return z + 1 end,
        step = function(z, c, s) HINDRANCE s.sum = s.sum + s.n * i return z + s.previous + s.sum * c end,
    }";
    // Fibonacci's numbers, plus the running sums 0, i, 3i, 6i times c = i.
    let expected = [1.0, 1.0, -1.0, -6.0].map(Complex64::from);
    let Rule::Program(program) = compile(&source.replace("HINDRANCE", "")).unwrap().rule else { panic!("not traced") };
    let mut orbit = Orbit::new(&program, Inputs::plain(Complex64::I, None, 2.0));
    assert_eq!((program.variables(), expected.map(|_| orbit.step())), (4, expected));

    let Rule::Interpreted(script, _) = compile(&source.replace("HINDRANCE", "math.random()")).unwrap().rule else {
        panic!("traced")
    };
    let mut interpreter = Interpreter::new(&script, &Cancel::default()).unwrap();
    let mut orbit = interpreter.orbit(Inputs::plain(Complex64::I, None, 2.0)).unwrap();
    assert_eq!(expected.map(|_| orbit.step().unwrap()), expected);
}

#[test]
fn starts_earlier_terms_and_stops_are_traced_and_interpreted_alike() {
    // Each term is the sum of the three before it: 1, 1, 2, 4, 7, 13, 24 from 1.
    let source = "return { terms = 2, z0 = function(c) return c / 5 end,
        step = function(z, _, s) HINDRANCE return z + s[1] + s[2] end,
        stop = function(z, c, s) return escapes(z) or (z.re > 2 * c.re and s.n > 3) end }";
    let [Rule::Program(program), Rule::Interpreted(script, _)] =
        ["", "math.random()"].map(|hindrance| compile(&source.replace("HINDRANCE", hindrance)).unwrap().rule)
    else {
        panic!("the hindrance does not decide the path");
    };
    let mut interpreter = Interpreter::new(&script, &Cancel::default()).unwrap();
    for (pixel, julia, bailout, count) in [(5.0, None, 99.0, 5), (5.0, None, 3.0, 3), (1.0, Some(10.0.into()), 99.0, 6)]
    {
        let inputs = Inputs::plain(pixel.into(), julia, bailout);
        assert_eq!(Orbit::new(&program, inputs).count(20), Some(count));
        let mut orbit = interpreter.orbit(inputs).unwrap();
        assert_eq!((1..20).find(|_| orbit.step().and_then(|_| orbit.has_stopped()).unwrap()), Some(count));
    }
}

#[test]
fn printing_is_bounded_and_outlives_a_fault() {
    let lines =
        compile(&script("for k = 1, 999 do print(k * i, ('x'):rep(999)) end", "return z")).unwrap().console.lines();
    assert!(lines.len() == 201 && lines[1].starts_with("0+2i\txxx") && lines[1].len() == 400, "{:?}", lines[1]);
    assert_eq!(compile("print('z = ' .. i) error('no')").unwrap_err().printed, ["z = 0+1i"]);
}

#[test]
fn each_orbit_starts_with_fresh_state() {
    let Rule::Interpreted(script, _) =
        compile(&script("local n = 0", "n = n + 1 seen = (seen or 0) + 10 return n + seen")).unwrap().rule
    else {
        panic!("state cannot be traced");
    };
    let mut interpreter = Interpreter::new(&script, &Cancel::default()).unwrap();
    for _ in 0..2 {
        let mut orbit = interpreter.orbit(Inputs::plain(Complex64::ZERO, None, 2.0)).unwrap();
        assert_eq!([(); 2].map(|()| orbit.step().unwrap().re), [11.0, 22.0]);
    }
}

#[test]
fn faults_are_explained_at_their_line() {
    for (source, line, message) in [
        (script("", "return z +"), Some(4), "near 'end'"),
        (script("", "return sinn(z)"), Some(3), "`sinn` has no value; did you mean `sin`?"),
        ("return { step = sin,\n color = function() return 1, 2, 3, 4 end }".into(), Some(2), "`color` must return"),
        (script("", "return z + nothing"), Some(3), "expected a number, got nil"),
        (script("", "return z.real"), Some(3), "no field `real`"),
        (script("", "z = z^2"), Some(2), "`step` returns nil"),
        ("return {\n zoom = -1, step = function(z) return z end }".into(), Some(2), "`zoom` must be"),
        (script("", "return ('a'):match('[a')"), Some(3), "malformed pattern (missing ']')"),
        ("return { stpe = function(z) return z end }".into(), None, "did you mean `step`?"),
        ("local x = 1".into(), None, "returns nil instead of a table"),
    ] {
        let error = compile(&source).unwrap_err();
        assert!(error.line() == line && error.message.contains(message), "{source}: {error}");
    }
}

#[test]
fn declarations_keep_their_digits() {
    let source =
        "return { center = { '0.1234567890123456789012345', -0.1 }, iteration = 5, step = function(z) return z end }";
    let Compiled { declarations, warnings, .. } = compile(source).unwrap();
    let center = declarations.center.unwrap();
    assert_eq!([center.re.to_string(), center.im.to_string()], ["0.1234567890123456789012345", "-0.1"]);
    assert_eq!(warnings, ["`iteration` means nothing to Cardioid; did you mean `iterations`?"]);
}

#[test]
fn harmless_library_calls_are_not_refused() {
    let counted = "local items = { 3, 1, 2 }
        local list = setmetatable({}, { __index = items, __newindex = items, __len = function() return #items end })";
    for (code, printed) in [
        (
            "print(('-0.743643887 0.131825904 2000'):match('^%s*(%S+)%s+(%S+)%s+(%S+)%s*$'))",
            "-0.743643887\t0.131825904\t2000",
        ),
        ("print(#(' '):rep(1e5):rep(2, 'word'):match('^%s*(.-)%s*$'))", "4"),
        ("print(#string.rep('', 1 << 60), string.rep('', 3, '-'), string.rep('ab', 2))", "0\t--\tabab"),
        ("table.insert(list, 1, 4) table.sort(list) print(table.remove(list), table.concat(list, ' '))", "4\t1 2 3"),
        ("print(select(2, pcall(table.concat, items, '', 1, 1 << 60)):match('invalid value'))", "invalid value"),
        ("local sparse = {} for bit = 40, 0, -1 do sparse[1 << bit] = 1 end print(table.remove(sparse))", "1"),
    ] {
        let compiled = compile(&script(&format!("{counted} {code}"), "return z"));
        assert_eq!(compiled.unwrap_or_else(|error| panic!("{code}: {error}")).console.lines(), [printed], "{code}");
    }
}

#[test]
fn the_sandbox_holds() {
    let cases = [
        ("io.open('x', 'w')", "`io` is not available"),
        ("os.execute('true')", "`os` is not available"),
        ("require('io')", "`require` is not available"),
        ("dofile('x')", "dofile"),
        ("package.loadlib('x', 'y')", "`package` is not available"),
        ("string.dump(sin)", "dump"),
        ("for k = 1, 1e9 do formula('z + ' .. k) end", "formulas"),
        ("for k = 1, 1e9 do param('p' .. k, 0) end", "parameters"),
        ("debug.sethook()", "debug"),
        ("assert(load('\\27Lua', 'x', 'b'))", "binary chunk"),
        ("setmetatable({}, { __gc = function() while true do end end })", "`__gc`"),
        ("local s = 'x' while true do s = s .. s end", "memory"),
        ("local function f() return 1 + f() end f()", "overflow"),
        ("string.rep('a', 99):match(string.rep('a*', 20) .. 'b')", "backtrack"),
        ("string.rep('a', 99):gsub(string.rep('a-', 20) .. 'b', print)", "backtrack"),
        ("for _ in string.rep('a', 40):gmatch(string.rep('a?', 40) .. 'b') do end", "backtrack"),
        ("string.rep('a', 1e7):find(string.rep('a', 1e6) .. 'b', 1, true)", "seconds"),
        ("string.rep('a', 1e6):gsub('.+', string.rep('%0', 1e3))", "memory"),
        ("table.concat(setmetatable({}, { __index = function() return '' end }), '', 1, 1 << 60)", "seconds"),
        ("table.move({}, 1, 1 << 60, 2)", "seconds"),
        ("table.insert(setmetatable({}, { __len = function() return 1 << 60 end }), 1, 0)", "seconds"),
        ("while true do end", "seconds"),
        ("while true do pcall(function() while true do end end) end", "seconds"),
        ("xpcall(function() while true do end end, function() while true do end end)", "seconds"),
        ("while true do coroutine.resume(coroutine.create(function() while true do end end)) end", "seconds"),
        (
            "coroutine.wrap(function() local _ <close> = setmetatable({}, { __close = function() while true do end end }) \
             while true do end end)()",
            "seconds",
        ),
    ];
    std::thread::scope(|scope| {
        for (code, message) in cases {
            scope.spawn(move || {
                let error = compile(&script(code, "return z")).unwrap_err();
                assert!(error.message.contains(message), "{code}: {error}");
            });
        }
    });
    assert!(compile(&" ".repeat(5 << 20)).unwrap_err().message.contains("longer than"));
    assert!(
        compile("return { step = sin, color = function() while true do end end }")
            .unwrap_err()
            .message
            .contains("seconds")
    );
    assert!(compile(&script("", "while true do end")).unwrap_err().message.contains("seconds"));
}
