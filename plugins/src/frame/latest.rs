//! Background work for a request that keeps changing, such as the point under the cursor.

use std::time::{Duration, Instant};

use cardioid_scene::{Cancel, Error};

use super::background::{Background, Waker};

/// Work is left to finish for this long, or nothing would be seen while the cursor moves.
const TURN: Duration = Duration::from_millis(100);

/// A task for the latest of a series of requests. Dropping it cancels the task.
pub(crate) struct LatestTask<Request, Answer> {
    asked: Option<Request>,
    running: Option<Running<Answer>>,
}

struct Running<Answer> {
    task: Background<Answer>,
    cancel: Cancel,
    began: Instant,
}

impl<Answer> Drop for Running<Answer> {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl<Request, Answer> Default for LatestTask<Request, Answer> {
    fn default() -> Self {
        Self { asked: None, running: None }
    }
}

impl<Request: Clone + PartialEq + Send + 'static, Answer: Send + 'static> LatestTask<Request, Answer> {
    /// Begins `work` if the request is new. Returns false while an earlier task still has its turn, and must then be
    /// called again in a later frame.
    pub(crate) fn follow(
        &mut self,
        task: &'static str,
        request: Request,
        waker: &Waker,
        work: fn(&Request, &Cancel) -> Result<Answer, Error>,
    ) -> bool {
        if self.asked.as_ref() == Some(&request) {
            return true;
        } else if self.running.as_ref().is_some_and(|running| running.began.elapsed() < TURN) {
            return false;
        }
        let cancel = Cancel::default();
        let task = Background::spawn(task, waker, {
            let (request, cancel) = (request.clone(), cancel.clone());
            move || work(&request, &cancel)
        });
        *self = Self { asked: Some(request), running: Some(Running { task, cancel, began: Instant::now() }) };
        true
    }

    /// An answer that has just come, with its request.
    pub(crate) fn take(&mut self) -> Option<(&Request, Result<Answer, Error>)> {
        let answer = self.running.as_mut()?.task.try_take()?;
        self.running = None;
        Some((self.asked.as_ref()?, answer))
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Cancels any work, which the next request then begins anew.
    pub(crate) fn suspend(&mut self) {
        if self.running.take().is_some() {
            self.asked = None;
        }
    }
}
