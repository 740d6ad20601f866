//! The list of venues. A new venue is a folder and a line at the foot of this file.

use serde::{Deserialize, Serialize};
use xchg_fix::Message;
use xchg_market::{Event, Market, OrderId};
use xchg_session::{SessionId, Sessions};
use xchg_units::Timestamp;

use crate::{
    Command, CommandError, Config, ConfigError, Context, OrderIdentity, Profile, ScriptedRejection, Venue,
};

/// Declares [`VenueName`] and [`AnyVenue`]. An enum rather than `dyn Venue`, so that snapshots can hold it.
macro_rules! venues {
    ($($variant:ident($state:ty) = $name:literal, $profile:expr, $new:expr;)+) => {
        /// The value of the `venue` setting.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum VenueName {
            $(#[serde(rename = $name)] $variant,)+
        }

        impl VenueName {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            pub fn profile(self) -> &'static Profile {
                match self { $(Self::$variant => &$profile,)+ }
            }
        }

        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub enum AnyVenue {
            $($variant(Box<$state>),)+
        }

        impl AnyVenue {
            pub fn new(name: VenueName, config: &Config) -> Result<Self, ConfigError> {
                Ok(match name { $(VenueName::$variant => Self::$variant(Box::new($new(config)?)),)+ })
            }

            fn inner(&self) -> &dyn Venue {
                match self { $(Self::$variant(venue) => venue.as_ref(),)+ }
            }

            fn inner_mut(&mut self) -> &mut dyn Venue {
                match self { $(Self::$variant(venue) => venue.as_mut(),)+ }
            }
        }
    };
}

impl Default for VenueName {
    fn default() -> Self {
        Self::ALL[0]
    }
}

impl Venue for AnyVenue {
    fn check_config(&self, market: &Market, sessions: &Sessions) -> Result<(), ConfigError> {
        self.inner().check_config(market, sessions)
    }

    fn on_message(&mut self, context: &mut Context, session: SessionId, message: &Message) {
        self.inner_mut().on_message(context, session, message);
    }

    fn on_market_event(&mut self, context: &mut Context, event: &Event) {
        self.inner_mut().on_market_event(context, event);
    }

    fn on_settled(&mut self, context: &mut Context) {
        self.inner_mut().on_settled(context);
    }

    fn on_logon(&mut self, context: &mut Context, session: SessionId) {
        self.inner_mut().on_logon(context, session);
    }

    fn on_logout(&mut self, context: &mut Context, session: SessionId, orderly: bool) {
        self.inner_mut().on_logout(context, session, orderly);
    }

    fn on_sequence_reset(&mut self, context: &mut Context, session: SessionId) {
        self.inner_mut().on_sequence_reset(context, session);
    }

    fn on_command(&mut self, context: &mut Context, command: &Command) -> Result<(), CommandError> {
        self.inner_mut().on_command(context, command)
    }

    fn next_deadline(&self) -> Option<Timestamp> {
        self.inner().next_deadline()
    }

    fn on_timer(&mut self, context: &mut Context) {
        self.inner_mut().on_timer(context);
    }

    fn reject(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &ScriptedRejection,
    ) {
        self.inner_mut().reject(context, session, request, why);
    }

    fn report_pending(&mut self, context: &mut Context, session: SessionId, request: &Message) {
        self.inner_mut().report_pending(context, session, request);
    }

    fn order_of(&self, session: SessionId, cl_ord_id: &[u8]) -> Option<OrderId> {
        self.inner().order_of(session, cl_ord_id)
    }

    fn find_orders(&self, market: &Market, id: &[u8]) -> Vec<OrderId> {
        self.inner().find_orders(market, id)
    }

    fn identify_order(&self, market: &Market, order: OrderId) -> Option<OrderIdentity> {
        self.inner().identify_order(market, order)
    }

    fn settle(&mut self, context: &mut Context) {
        self.inner_mut().settle(context);
    }
}

venues! {
    Standard(crate::standard::Standard) = "standard", crate::standard::PROFILE, crate::standard::Standard::new;
    Xstream(crate::xstream::Xstream) = "xstream", crate::xstream::PROFILE, crate::xstream::Xstream::new;
    Xstream20(crate::xstream::Xstream) = "xstream-2.0", crate::xstream::PROFILE_2_0, crate::xstream::Xstream::new_2_0;
    Genium(crate::genium::Genium) = "genium", crate::genium::PROFILE, crate::genium::Genium::new;
    Chix(crate::chix::Chix) = "chix", crate::chix::PROFILE, crate::chix::Chix::new;
}
