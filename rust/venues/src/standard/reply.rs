//! Sending a message that is fitted to its reader's version.

use xchg_fix::{Dictionary, Fields, Message, Version, Writer, tag};
use xchg_session::{BusinessRejectReason, Route, SessionId};

use crate::blocks::codes::SubscriptionRequestType;
use crate::blocks::fitted::Fitted;
use crate::blocks::subscriptions::{Subscriber, Subscriptions};
use crate::{Context, Outbox};

/// Where a message goes, and how to write it for whoever is there.
#[derive(Clone)]
pub struct Address {
    pub session: SessionId,
    pub version: Version,
    route: Option<Route>,
}

impl Address {
    pub fn of(context: &Context, session: SessionId) -> Self {
        Self { session, version: context.version(session), route: None }
    }

    /// The sender of the request, through whatever hub it came by.
    pub fn answering(context: &Context, session: SessionId, request: &Message) -> Self {
        Self { route: Route::answering(request), ..Self::of(context, session) }
    }

    pub fn is_routed(&self) -> bool {
        self.route.is_some()
    }

    pub fn send(&self, outbox: &mut Outbox, msg_type: &'static [u8], write: impl FnOnce(&mut Fitted)) {
        outbox.send(self.session, msg_type, |body| {
            body.raw(self.route.as_ref().map_or(&[], Route::bytes));
            write(&mut Fitted::new(body, self.version, Dictionary::standard(self.version), msg_type));
        });
    }
}

pub fn business_reject(
    context: &mut Context,
    session: SessionId,
    request: &Message,
    reason: BusinessRejectReason,
    text: &str,
) {
    let Address { version, route, .. } = Address::answering(context, session, request);
    context.outbox.send_chosen(session, |body| {
        Writer::new(body).raw(route.as_ref().map_or(&[], Route::bytes));
        xchg_session::business_reject(version, request, reason, text, body)
    });
}

/// A request for something that can also be followed.
pub struct Enquiry {
    pub subscriber: Subscriber,
    pub kind: SubscriptionRequestType,
}

impl Enquiry {
    pub fn read(session: SessionId, request: &Message, request_id_tag: u32) -> Self {
        let request_id = request.get(request_id_tag).unwrap_or_default().into();
        let kind = request.optional(tag::SUBSCRIPTION_REQUEST_TYPE).ok().flatten();
        Self {
            subscriber: Subscriber { session, request_id },
            kind: kind.unwrap_or(SubscriptionRequestType::Snapshot),
        }
    }

    pub fn subscribes(&self) -> bool {
        self.kind == SubscriptionRequestType::Subscribe
    }

    /// Ends the subscription if that is what is asked, and rejects what cannot be done. Says whether the request
    /// still needs its answer.
    pub fn admit<Topic: Ord + Copy, State>(
        &self,
        context: &mut Context,
        request: &Message,
        subscriptions: &mut Subscriptions<Topic, State>,
    ) -> bool {
        let (reason, text) = match self.kind {
            SubscriptionRequestType::Snapshot => return true,
            SubscriptionRequestType::Subscribe => match subscriptions.check_new(&self.subscriber) {
                Ok(()) => return true,
                Err(error) => (BusinessRejectReason::Other, error.to_string()),
            },
            SubscriptionRequestType::Unsubscribe if subscriptions.remove(&self.subscriber) => return false,
            SubscriptionRequestType::Unsubscribe => {
                (BusinessRejectReason::UnknownId, NO_SUBSCRIPTION.to_owned())
            }
        };
        business_reject(context, self.subscriber.session, request, reason, &text);
        false
    }
}

pub const NO_SUBSCRIPTION: &str = "There is no subscription to end: give the request ID with which it began";
