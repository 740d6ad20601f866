//! The parts from which venues are built. None knows which venue it serves.

pub mod book_view;
pub mod codes;
pub mod drop_copy;
pub mod echo;
pub mod entry_settings;
pub mod excerpt;
pub mod exec_ids;
pub mod fitted;
pub mod instrument;
pub mod legs;
pub mod lists;
pub mod news;
pub mod orders;
pub mod quotes;
pub mod refusal;
pub mod subscriptions;
pub mod terms;
pub mod whole_books;
