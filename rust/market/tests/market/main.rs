//! The market through its public interface. Expected values are worked out by hand or by brute force.

mod auctions;
mod day;
mod floor;
mod orders;
mod properties;
mod quotes;
mod strategies;
mod trades;
