//! A pass is earned, and nothing is lost.

mod captures;
mod guesses;
mod outputs;
mod programs;
mod references;
mod tools;
