//! The MsgType of every standard message: `NewOrderSingle` is `NEW_ORDER_SINGLE`.

include!(concat!(env!("OUT_DIR"), "/msg_type.rs"));

/// Whether the message belongs to the session protocol, and not to the application.
#[inline]
pub fn is_admin(msg_type: &[u8]) -> bool {
    matches!(msg_type, HEARTBEAT | TEST_REQUEST | RESEND_REQUEST | REJECT | SEQUENCE_RESET | LOGOUT | LOGON)
}
