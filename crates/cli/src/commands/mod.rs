pub(crate) mod bound;
pub(crate) mod design;
pub(crate) mod list;
pub(crate) mod merge;
pub(crate) mod plot;
pub(crate) mod replay;
pub(crate) mod show;
pub(crate) mod sim;
