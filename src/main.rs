fn main(){beamlock::tmp(&std::env::args().collect::<Vec<_>>())}
