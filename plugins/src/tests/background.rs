//! A panic in background work costs only its own task.

use cardioid_scene::Error;

use super::harness::Harness;
use crate::frame::{Background, Notices, Waker};

#[test]
fn a_panic_becomes_the_error_of_its_task_and_later_tasks_still_run() {
    let mut harness = Harness::new();
    let waker = harness.app.world().resource::<Waker>().clone();
    let mut finish = |mut task: Background<u32>| {
        let mut outcome = None;
        harness.run_until(|_| {
            outcome = task.try_take();
            outcome.is_some()
        });
        outcome.unwrap()
    };
    let doomed = finish(Background::spawn("sum", &waker, || panic!("on purpose")));
    assert!(matches!(doomed, Err(Error::Panic { task: "sum", message }) if message == "on purpose"));
    assert_eq!(finish(Background::spawn("sum", &waker, || Ok(4))).unwrap(), 4);
}

#[test]
fn a_panic_that_no_one_waits_for_becomes_a_notice() {
    let mut harness = Harness::new();
    let notices = harness.app.world().resource::<Notices>().clone();
    notices.spawn("sum", || panic!("on purpose"));
    let mut messages = Vec::new();
    harness.run_until(|_| {
        notices.retain(|message| {
            messages.push(message.clone());
            false
        });
        !messages.is_empty()
    });
    assert_eq!(messages, ["a bug in Cardioid stopped the sum: on purpose"]);
}
