//! What commands print, as tables for people and as JSON for scripts.

mod findings;
mod floors;
mod limit_table;
mod place;
mod points;
mod replays;

pub(crate) use self::findings::Findings;
pub(crate) use self::floors::{floor_findings, floor_line, floor_warnings};
pub(crate) use self::limit_table::LimitTable;
pub(crate) use self::points::{PointTable, json_text};
pub(crate) use self::replays::Replays;
