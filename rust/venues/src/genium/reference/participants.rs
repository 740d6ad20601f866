//! Participant List, and its update report.

use xchg_fix::{Writer, values};
use xchg_session::SessionId;

use super::{Fragment, UpdateAction, VALID_REQUEST};
use crate::Context;
use crate::genium::Genium;
use crate::genium::config::ParticipantConfig;
use crate::genium::dictionary::{msg_type, tag};
use crate::genium::parties::{IdSource, PartyRole};

values! {
    enum SubIdType { Firm = b"1", FullLegalName = b"5" }
}

impl Genium {
    pub(super) fn send_participants(&mut self, context: &mut Context, only: Option<SessionId>) {
        let participants: Vec<_> = self.participants.iter().cloned().collect();
        for part in Fragment::split(&participants) {
            self.send_reference(context, (None, only), msg_type::PARTICIPANT_LIST, |_, writer, _, id| {
                writer.field(tag::PARTY_REPORT_ID, id).field(tag::PARTY_REQUEST_RESULT, VALID_REQUEST);
                part.write_counts(writer, tag::TOT_NO_REL_PARTIES, tag::NO_PARTY_IDS);
                part.entries.iter().for_each(|participant| write_participant(writer, participant));
            });
        }
    }

    pub(in crate::genium) fn update_participant(
        &mut self,
        context: &mut Context,
        participant: &ParticipantConfig,
        action: UpdateAction,
    ) {
        self.send_reference(
            context,
            (None, None),
            msg_type::PARTICIPANT_LIST_UPDATE_REPORT,
            |_, writer, _, id| {
                writer.field(tag::PARTY_REPORT_ID, id).field(tag::PARTY_LIST_UPDATE_ACTION, action);
                write_participant(writer.field(tag::NO_PARTY_IDS, 1_u32), participant);
            },
        );
    }
}

fn write_participant(writer: &mut Writer, participant: &ParticipantConfig) {
    let name = participant.name.as_ref().filter(|name| !name.is_empty());
    writer
        .field(tag::PARTY_ID, participant.assigned_id())
        .field(tag::PARTY_ID_SOURCE, IdSource::Assigned)
        .field(tag::PARTY_ROLE, PartyRole::from(participant.role))
        .field(tag::NO_PARTY_SUB_IDS, 1 + u32::from(name.is_some()))
        .field(tag::PARTY_SUB_ID, &participant.mnemonic)
        .field(tag::PARTY_SUB_ID_TYPE, SubIdType::Firm);
    if let Some(name) = name {
        writer.field(tag::PARTY_SUB_ID, name).field(tag::PARTY_SUB_ID_TYPE, SubIdType::FullLegalName);
    }
    writer
        .field(tag::SUSPENDED, u32::from(participant.suspended))
        .field(tag::NO_PARTY_ALT_ID, 1_u32)
        .field(tag::PARTY_ALT_ID, &participant.mnemonic)
        .field(tag::PARTY_ALT_ID_SOURCE, IdSource::Mnemonic);
}
