//! Buffers kept between calls, since making one costs more than a small image's thinning.

use std::collections::VecDeque;

use wgpu::{Buffer, BufferUsages};

const MAX_BYTES: u64 = 256 << 20;
/// Enough for a few calls at once. It keeps the search short.
const MAX_BUFFERS: usize = 128;

/// Idle buffers with any contents, the least recently used first. Those for uploads are mapped.
#[derive(Default)]
pub(super) struct Pool {
    idle: VecDeque<Buffer>,
}

impl Pool {
    /// The smallest buffer that is large enough, unless more than half of it would go unused.
    pub fn take(&mut self, bytes: u64, usage: BufferUsages) -> Option<Buffer> {
        let fits = |buffer: &Buffer| (bytes..=2 * bytes).contains(&buffer.size());
        let (index, _) = (self.idle.iter().enumerate())
            .filter(|(_, buffer)| buffer.usage() == usage && fits(buffer))
            .min_by_key(|(_, buffer)| buffer.size())?;
        self.idle.remove(index)
    }

    /// No command that has yet to run may use the buffer.
    pub fn put(&mut self, buffer: Buffer) {
        if buffer.size() > MAX_BYTES {
            return;
        }
        self.idle.push_back(buffer);
        while self.idle.len() > MAX_BUFFERS || self.bytes() > MAX_BYTES {
            self.idle.pop_front();
        }
    }

    /// Frees every buffer, and returns whether there was any.
    pub fn clear(&mut self) -> bool {
        !std::mem::take(&mut self.idle).is_empty()
    }

    fn bytes(&self) -> u64 {
        self.idle.iter().map(Buffer::size).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gpu::Context;

    #[test]
    fn the_pool_keeps_the_newest_buffers_within_its_bounds() {
        let context = Context::shared().unwrap();
        let usage = BufferUsages::COPY_DST;
        let buffer = |size| {
            context.device().create_buffer(&wgpu::BufferDescriptor {
                label: None,
                size,
                usage,
                mapped_at_creation: false,
            })
        };
        let mut pool = Pool::default();
        (1..=200).for_each(|words| pool.put(buffer(4 * words)));
        assert_eq!(pool.idle.len(), MAX_BUFFERS);
        assert_eq!(pool.take(598, usage).map(|found| found.size()), Some(600));
        assert!(pool.take(4, usage).is_none() && pool.take(804, usage).is_none());
        assert!(pool.take(700, BufferUsages::STORAGE).is_none());

        (0..3).for_each(|_| pool.put(buffer(100 << 20)));
        assert_eq!(pool.bytes(), 200 << 20);
    }
}
