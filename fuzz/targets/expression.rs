//! Expressions. One that is accepted gives finite values, and the same in a row as one by one.
#![no_main]

use model::{Expression, Stack};

const TIMES: [f64; 5] = [0.0, -1.0, 0.25, 1e-300, 1e300];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(expression) = Expression::parse(text, &[("time", ())]) else { return };
    let singly = TIMES.map(|time| expression.value(|()| time));
    let mut stack = Stack::default();
    assert_eq!(expression.evaluate(TIMES.len(), &mut stack, |(), row| row.copy_from_slice(&TIMES)), singly);
    assert!(singly.iter().all(|value| value.is_finite()));
    expression.line();
});
