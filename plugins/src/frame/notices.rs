use std::sync::{Arc, Mutex, PoisonError};

use bevy::prelude::*;

use super::Waker;

/// Messages that stay over the picture until the user closes them. Any thread can post one.
#[derive(Resource, Clone)]
pub(crate) struct Notices {
    messages: Arc<Mutex<Vec<String>>>,
    waker: Waker,
}

impl FromWorld for Notices {
    fn from_world(world: &mut World) -> Self {
        Self { messages: default(), waker: world.resource::<Waker>().clone() }
    }
}

impl Notices {
    pub(crate) fn post(&self, message: impl ToString) {
        let (mut messages, message) =
            (self.messages.lock().unwrap_or_else(PoisonError::into_inner), message.to_string());
        if !messages.contains(&message) {
            messages.push(message);
            self.waker.wake();
        }
    }

    pub(crate) fn retain(&self, keep: impl FnMut(&String) -> bool) {
        self.messages.lock().unwrap_or_else(PoisonError::into_inner).retain(keep);
    }
}
