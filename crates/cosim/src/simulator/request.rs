//! What a simulator can be asked. `bench/server.cpp` has the same list.

#[derive(Clone, Copy)]
pub enum Request {
    PowerOn,
    Load,
    Run,
    Try,
    Trace,
    Count,
}
