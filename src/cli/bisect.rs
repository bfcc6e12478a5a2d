#[derive(clap::Args)]
pub struct Args {}
pub fn run(_: &Args) -> crate::error::Result<u8> { unimplemented!() }
