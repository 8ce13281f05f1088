//! Each kind of diagnostic keeps its kind on the way out, through Lua too.

use cardioid_compiler::{
    Arguments, Cancel, Compiled, Diagnostic, DiagnosticKind, Rule, compile_formula, compile_script,
};

fn compile(source: &str, arguments: &Arguments) -> Result<Compiled, Diagnostic> {
    compile_script(source, arguments, 0, &Cancel::default())
}

fn why_interpreted(source: &str) -> Diagnostic {
    match compile(source, &Arguments::new()).unwrap().rule {
        Rule::Interpreted(_, reason) => reason,
        other => panic!("it is not interpreted: {other:?}"),
    }
}

#[test]
fn a_value_that_a_parameter_cannot_take_is_a_bad_argument() {
    let arguments = Arguments::from([("mode".into(), "sideways".into())]);
    assert_eq!(compile_formula("z^2 + c", &arguments).unwrap_err().kind(), DiagnosticKind::BadArgument);

    let fault = compile("\nlocal mode = param('mode', 2)\nreturn {}", &arguments).unwrap_err();
    assert_eq!(fault.kind(), DiagnosticKind::BadArgument);
    assert_eq!(fault.headline(), "line 2: the parameter `mode` must be a real number, not `sideways`");

    let lookalike = compile("error('the parameter `mode` is complex')", &arguments).unwrap_err();
    assert_eq!(lookalike.kind(), DiagnosticKind::Other);
}

#[test]
fn a_cancelled_script_says_so_even_if_it_catches_errors() {
    let cancel = Cancel::default();
    cancel.cancel();
    let source = "while true do pcall(function() while true do end end) end";
    assert_eq!(compile_script(source, &Arguments::new(), 0, &cancel).unwrap_err().kind(), DiagnosticKind::Cancelled);
}

#[test]
fn a_side_effect_is_found_at_its_line() {
    let reason = why_interpreted("local n = 0\nreturn { step = function(z, c)\nn = n + 1\nreturn z * z + c\nend }");
    assert_eq!((reason.kind(), reason.line()), (DiagnosticKind::SideEffect, Some(3)));
}

#[test]
fn a_symbol_cannot_bound_a_loop() {
    let reason = why_interpreted("return { step = function(z, c) for _ = 1, sin(z.re) do end return z * z + c end }");
    assert_eq!(reason.kind(), DiagnosticKind::SymbolAsValue);
}
