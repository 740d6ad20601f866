//! Which chapter serves each request, and which message rejects it.

use xchg_fix::{Fields, FromFix, Message, quoted};
use xchg_session::SessionId;

use super::dictionary::{msg_type, tag};
use super::rejection::{Fault, Rejection};
use super::{Genium, auctions, negotiation, news};
use crate::Context;

impl Genium {
    pub(super) fn serve(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
    ) -> Result<(), Rejection> {
        match request.msg_type() {
            msg_type::NEW_ORDER_SINGLE => self.new_order(context, session, request),
            msg_type::ORDER_CANCEL_REPLACE_REQUEST => self.replace_order(context, session, request),
            msg_type::ORDER_CANCEL_REQUEST => self.cancel_order(context, session, request),
            msg_type::ORDER_MASS_SUSPEND_OR_RELEASE_REQUEST => self.mass_action(context, session, request),
            msg_type::NEW_ORDER_MULTILEG => self.new_multileg(context, session, request),
            msg_type::MULTILEG_ORDER_CANCEL_REPLACE => self.replace_multileg(context, session, request),
            msg_type::NEW_ORDER_LIST => self.new_list(context, session, request),
            msg_type::LIST_CANCEL_REQUEST => self.cancel_list(context, session, request),
            msg_type::QUOTE => self.quote(context, session, request),
            msg_type::MASS_QUOTE => self.mass_quote(context, session, request),
            msg_type::QUOTE_CANCEL => self.cancel_quotes(context, session, request),
            msg_type::QUOTE_REQUEST => self.request_quotes(context, session, request),
            msg_type::QUOTE_REQUEST_REJECT => self.decline_request(context, session, request),
            msg_type::QUOTE_RESPONSE => self.respond_to_quote(context, session, request),
            msg_type::IOI => self.indicate(context, session, request),
            msg_type::ONE_SIDED_AUCTION_REQUEST => self.request_auction(context, session, request),
            msg_type::TRADE_CAPTURE_REPORT => self.on_trade_report(context, session, request),
            msg_type::NEWS_PUBLICATION_REQUEST => self.request_news(context, session, request),
            msg_type::DONT_KNOW_TRADE => self.disown_execution(request),
            _ => Err(Rejection::new(Fault::UnsupportedMessage, "Unsupported Message Type")),
        }
    }

    /// Sends the reject that the request's chapter assigns to it.
    pub(super) fn refuse(
        &mut self,
        context: &mut Context,
        session: SessionId,
        request: &Message,
        why: &Rejection,
    ) {
        match request.msg_type() {
            _ if why.fault == Fault::FieldMissing => why.send_business_reject(context, session, request),
            // These have a reason of their own for a party that is not authorised.
            msg_type::TRADE_CAPTURE_REPORT => self.reject_trade_report(context, session, request, why),
            msg_type::NEWS_PUBLICATION_REQUEST => news::reject(context, session, request, why),
            msg_type::QUOTE_REQUEST => negotiation::reject_request(context, session, request, why),
            msg_type::ONE_SIDED_AUCTION_REQUEST => auctions::reject(context, session, request, why),
            _ if why.is_from_gateway() => why.send_business_reject(context, session, request),
            msg_type::QUOTE | msg_type::MASS_QUOTE | msg_type::QUOTE_CANCEL | msg_type::QUOTE_RESPONSE => {
                self.reject_quote(context, session, request, why);
            }
            msg_type::NEW_ORDER_LIST | msg_type::LIST_CANCEL_REQUEST => {
                self.answer_list(context, session, request, Some((why, None)));
            }
            msg_type::NEW_ORDER_SINGLE | msg_type::NEW_ORDER_MULTILEG => {
                self.reject_order(context, session, request, why)
            }
            msg_type::ORDER_CANCEL_REPLACE_REQUEST
            | msg_type::MULTILEG_ORDER_CANCEL_REPLACE
            | msg_type::ORDER_CANCEL_REQUEST => {
                self.reject_update(context, session, request, why);
            }
            msg_type::ORDER_MASS_SUSPEND_OR_RELEASE_REQUEST => {
                self.report_mass_action(context, session, request, Err(why))
            }
            _ => why.send_business_reject(context, session, request),
        }
    }

    /// Section 4.9 gives a Don't Know Trade no answer and no effect. The session layer tells the operator.
    fn disown_execution(&self, request: &Message) -> Result<(), Rejection> {
        let exec_id = request.get(tag::EXEC_ID).unwrap_or_default();
        if u64::from_fix(exec_id).is_some_and(|id| self.round.has_issued(id)) {
            return Ok(());
        }
        Err(Rejection::new(
            Fault::UnknownExecution,
            format!("No execution report had ExecID {}", quoted(exec_id)),
        ))
    }
}
