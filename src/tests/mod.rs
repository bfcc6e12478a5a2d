//! Tests that need more than one package: the model and the judge on the suite's scenes, and simulators of generated
//! designs.

mod benchmark;
mod calibration;
mod differential;
mod evidence;
mod judge;
mod model;
mod shapes;
mod verdicts;
mod witnesses;
