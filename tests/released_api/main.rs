//! Programs written against each release. Add to them, but never edit them to suit a change.

mod first;
mod second;
