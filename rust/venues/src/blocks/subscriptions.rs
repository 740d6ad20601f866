//! Standing requests, found by what they follow and by whose they are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use xchg_fix::quoted;
use xchg_session::SessionId;
use xchg_units::Text;

/// How many requests of one kind a session may have standing.
pub const REQUESTS_MAX: usize = 10_000;

/// A session and its own name for a request.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Subscriber {
    pub session: SessionId,
    pub request_id: Text,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SubscribeError {
    #[error("The request ID {0} is in use: unsubscribe first, or choose another")]
    Duplicate(String),
    #[error("A session may have {REQUESTS_MAX} subscriptions of one kind: unsubscribe from some")]
    TooMany,
}

/// A request follows one or more topics, such as instruments, and has a `State` for each.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subscriptions<Topic: Ord, State> {
    by_topic: BTreeMap<Topic, BTreeMap<Subscriber, State>>,
    by_session: BTreeMap<SessionId, BTreeMap<Text, Vec<Topic>>>,
}

impl<Topic: Ord, State> Default for Subscriptions<Topic, State> {
    fn default() -> Self {
        Self { by_topic: BTreeMap::new(), by_session: BTreeMap::new() }
    }
}

impl<Topic: Ord + Copy, State> Subscriptions<Topic, State> {
    pub fn check_new(&self, subscriber: &Subscriber) -> Result<(), SubscribeError> {
        match self.by_session.get(&subscriber.session) {
            Some(requests) if requests.contains_key(&subscriber.request_id) => {
                Err(SubscribeError::Duplicate(quoted(&subscriber.request_id)))
            }
            Some(requests) if requests.len() >= REQUESTS_MAX => Err(SubscribeError::TooMany),
            _ => Ok(()),
        }
    }

    pub fn add(&mut self, subscriber: &Subscriber, topic: Topic, state: State) {
        if self.by_topic.entry(topic).or_default().insert(subscriber.clone(), state).is_none() {
            let requests = self.by_session.entry(subscriber.session).or_default();
            requests.entry(subscriber.request_id.clone()).or_default().push(topic);
        }
    }

    /// Whether there was such a request.
    pub fn remove(&mut self, subscriber: &Subscriber) -> bool {
        let requests = self.by_session.get_mut(&subscriber.session);
        let topics = requests.and_then(|requests| requests.remove(&subscriber.request_id));
        topics.map(|topics| self.unfollow(subscriber, topics)).is_some()
    }

    pub fn remove_session(&mut self, session: SessionId) {
        for (request_id, topics) in self.by_session.remove(&session).unwrap_or_default() {
            self.unfollow(&Subscriber { session, request_id }, topics);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.by_topic.is_empty()
    }

    pub fn is_followed(&self, topic: Topic) -> bool {
        self.by_topic.contains_key(&topic)
    }

    pub fn topics(&self) -> impl Iterator<Item = Topic> + '_ {
        self.by_topic.keys().copied()
    }

    pub fn of(&self, topic: Topic) -> impl Iterator<Item = (&Subscriber, &State)> {
        self.by_topic.get(&topic).into_iter().flatten()
    }

    pub fn of_mut(&mut self, topic: Topic) -> impl Iterator<Item = (&Subscriber, &mut State)> {
        self.by_topic.get_mut(&topic).into_iter().flatten()
    }

    fn unfollow(&mut self, subscriber: &Subscriber, topics: Vec<Topic>) {
        for topic in topics {
            let Some(followers) = self.by_topic.get_mut(&topic) else { continue };
            followers.remove(subscriber);
            if followers.is_empty() {
                self.by_topic.remove(&topic);
            }
        }
    }
}
