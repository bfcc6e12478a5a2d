//! All that a simulator was asked in one run, with a hash of each reply.
//!
//! A chip that gives the same replies to the same requests has done the same, and no model is needed to see that.

use super::request::Request;

/// A transcript that would take more bytes is not kept.
const LARGEST: usize = 1 << 20;

pub(super) struct Exchange {
    pub request: Request,
    pub arguments: [u32; 2],
    compressed_payload: Vec<u8>,
    reply: blake3::Hash,
}

impl Exchange {
    pub fn payload(&self) -> Option<Vec<u8>> {
        lz4_flex::block::decompress_size_prepended(&self.compressed_payload).ok()
    }

    pub fn had_reply(&self, reply: &[u8]) -> bool {
        blake3::hash(reply) == self.reply
    }
}

#[derive(Default)]
pub struct Transcript {
    pub(super) exchanges: Vec<Exchange>,
    bytes: usize,
}

impl Transcript {
    /// `None` once it is too large.
    pub(super) fn with(mut self, request: Request, arguments: [u32; 2], payload: &[u8], reply: &[u8]) -> Option<Self> {
        let mut compressed_payload = lz4_flex::block::compress_prepend_size(payload);
        compressed_payload.shrink_to_fit();
        self.bytes += compressed_payload.len() + size_of::<Exchange>();
        self.exchanges.push(Exchange { request, arguments, compressed_payload, reply: blake3::hash(reply) });
        (self.bytes <= LARGEST).then_some(self)
    }
}
