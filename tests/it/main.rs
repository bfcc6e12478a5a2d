//! The command as users run it. One binary, so that it links once.

mod adopting;
mod cache;
mod causes;
mod cells;
mod choices;
mod clocking;
mod compatible;
mod cores;
mod crashes;
mod docs;
mod history;
mod importing;
mod input;
mod layering;
mod locating;
mod programs;
mod recordings;
mod reports;
mod searching;
mod stale;
mod suite;
mod support;
mod synthesis;
mod vectors;
mod vhdl;
mod witnesses;
