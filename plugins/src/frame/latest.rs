use std::time::{Duration, Instant};

use cardioid_scene::{Cancel, Error};

use super::background::{Background, Waker};

/// Work is left to finish for this long, or nothing would be seen while the cursor moves.
const TURN: Duration = Duration::from_millis(100);

/// Background work that follows a request which keeps changing. It is cancelled when this is dropped.
pub(crate) struct Latest<Request, Answer> {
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

impl<Request, Answer> Default for Latest<Request, Answer> {
    fn default() -> Self {
        Self { asked: None, running: None }
    }
}

impl<Request: Clone + PartialEq + Send + 'static, Answer: Send + 'static> Latest<Request, Answer> {
    /// Begins `work` on a request that is new. It says no while an earlier one has its turn, and must then be asked again.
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
        let (theirs, copy) = (cancel.clone(), request.clone());
        let task = Background::spawn(task, waker, move || work(&copy, &theirs));
        *self = Self { asked: Some(request), running: Some(Running { task, cancel, began: Instant::now() }) };
        true
    }

    /// An answer that has just come, and the request that it is to.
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
        self.asked.take_if(|_| self.running.take().is_some());
    }
}
