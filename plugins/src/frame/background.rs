//! Runs work off the frame's thread, and wakes the app when it is done.

use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy::winit::{EventLoopProxyWrapper, WinitUserEvent};
use cardioid_scene::Error;

use super::panics::catch_panic;

/// The size that the async compute pool needs. Its tasks mostly wait for rayon, and none should
/// queue behind another.
pub const BACKGROUND_THREADS: usize = 8;

/// Makes the app run a frame, from any thread.
#[derive(Resource, Clone)]
pub(crate) struct Waker(Arc<dyn Fn() + Send + Sync>);

impl FromWorld for Waker {
    fn from_world(world: &mut World) -> Self {
        let proxy = world.get_resource::<EventLoopProxyWrapper>().map(|wrapper| (**wrapper).clone());
        Self(Arc::new(move || {
            if let Some(proxy) = &proxy {
                // This fails only once the app has closed.
                proxy.send_event(WinitUserEvent::WakeUp).ok();
            }
        }))
    }
}

impl Waker {
    pub(crate) fn wake(&self) {
        (self.0)();
    }
}

/// An async compute task that wakes the app once its result can be taken. A panic in it becomes its error.
pub(crate) struct Background<T, E = Error>(Mutex<Receiver<Result<T, E>>>);

impl<T: Send + 'static, E: From<Error> + Send + 'static> Background<T, E> {
    /// `task` is a noun for the work, such as "render".
    pub(crate) fn spawn(
        task: &'static str,
        waker: &Waker,
        work: impl FnOnce() -> Result<T, E> + Send + 'static,
    ) -> Self {
        let waker = waker.clone();
        let (sender, receiver) = channel();
        let future = async move {
            if sender.send(catch_panic(task, work)).is_ok() {
                waker.wake();
            }
        };
        AsyncComputeTaskPool::get().spawn(future).detach();
        Self(Mutex::new(receiver))
    }

    /// The result, if it has come and has not been taken yet. This never waits.
    pub(crate) fn try_take(&mut self) -> Option<Result<T, E>> {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner).try_recv().ok()
    }
}
