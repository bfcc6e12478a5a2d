//! The command as users run it. One binary, so that it links once.

mod cache;
mod cores;
mod crashes;
mod docs;
mod importing;
mod input;
mod recordings;
mod reports;
mod searching;
mod suite;
mod support;
mod vectors;
