//! The tag of every standard field, under each name that it has had: `ClOrdID` is `CL_ORD_ID`, `NoPartyIDs` is
//! `NO_PARTY_IDS` and `MDEntryPx` is `MD_ENTRY_PX`.

include!(concat!(env!("OUT_DIR"), "/tag.rs"));

/// The field's name in the newest version that has it.
pub fn name(tag: u32) -> Option<&'static str> {
    NAMES.binary_search_by_key(&tag, |&(tag, _)| tag).ok().map(|index| NAMES[index].1)
}

/// How a message to a person names the field: `Price (44)`, or `tag 9001`.
pub fn label(tag: u32) -> String {
    name(tag).map_or_else(|| format!("tag {tag}"), |name| format!("{name} ({tag})"))
}

/// The data field whose length this field gives.
#[inline]
pub fn data_after(length_tag: u32) -> Option<u32> {
    const TAGS: usize = DATA_FIELDS[DATA_FIELDS.len() - 1].0 as usize + 1;
    static BY_LENGTH_TAG: [u16; TAGS] = {
        let (mut table, mut index) = ([0; TAGS], 0);
        while index < DATA_FIELDS.len() {
            table[DATA_FIELDS[index].0 as usize] = DATA_FIELDS[index].1 as u16;
            index += 1;
        }
        table
    };
    BY_LENGTH_TAG.get(length_tag as usize).filter(|&&tag| tag != 0).map(|&tag| u32::from(tag))
}
