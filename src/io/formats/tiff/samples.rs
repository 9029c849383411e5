//! What the samples of a page's pixels mean.

use std::io;
use std::ops::Range;

use super::compression::Codec;
use super::directory::Directory;
use super::form::Form;
use super::page::Page;
use super::tag;
use super::tag::photometric::{CIE_LAB, CMYK, ICC_LAB, ITU_LAB, RGB, YCBCR};
use crate::Shape;
use crate::io::fault::refuse;
use crate::io::picture::{Layout, Request, Tone};
use crate::io::sample::Sample;

/// The values of EXTRA_SAMPLES for alpha, with and without the colours multiplied by it.
const ALPHA_KINDS: [u64; 2] = [1, 2];

pub(super) struct Samples {
    pub layout: Layout,
    /// The planes to read and interleave.
    pub planes: Range<usize>,
    /// Whether the samples are inks, to be turned into light.
    pub inks: bool,
}

impl Samples {
    pub fn interpret(
        page: &Page,
        directory: &Directory,
        shape: Shape,
        request: &Request,
    ) -> io::Result<Self> {
        let Form {
            channels,
            bits,
            sample,
            planar,
            photometric,
            ..
        } = page.form;
        let single = Layout {
            bits,
            ..Layout::new(shape, sample)
        };
        let extras = directory.integers(tag::EXTRA_SAMPLES)?;
        let alpha = extras.iter().position(|kind| ALPHA_KINDS.contains(kind));
        let alpha = alpha
            .and_then(|extra| (channels + extra).checked_sub(extras.len()))
            .filter(|alpha| *alpha > 0);
        // Old writers give RGB a fourth sample and do not say what it is.
        let alpha =
            alpha.or((photometric == RGB && channels == 4 && extras.is_empty()).then_some(3));
        let inks = photometric == CMYK
            && channels >= 4
            && sample == Sample::U8
            && bits == 8
            && request.channel.is_none();
        let tone = match photometric {
            _ if request.channel.is_some() => Tone::Channel(request.pick_channel(channels)?),
            _ if inks => Tone::Luma,
            RGB if channels >= 3 => Tone::Luma,
            YCBCR if channels == 3 && matches!(page.codec, Codec::Jpeg(_)) && !planar => Tone::Luma,
            // The first sample of YCbCr and of the three kinds of Lab is the lightness.
            YCBCR | CIE_LAB | ICC_LAB | ITU_LAB => Tone::Grey,
            _ if channels == 1 || (channels == 2 && alpha.is_some()) => Tone::Grey,
            _ => Tone::Channel(request.pick_channel(channels)?),
        };
        let alpha = alpha
            .filter(|&alpha| tone != Tone::Channel(alpha) && (tone != Tone::Luma || alpha >= 3));
        let (layout, planes) = match (planar, tone, alpha) {
            (false, ..) => (
                Layout {
                    channels,
                    tone,
                    alpha,
                    ..single
                },
                0..1,
            ),
            (true, Tone::Channel(channel), None) => {
                (Layout { tone, ..single }, channel..channel + 1)
            }
            _ if bits % 8 != 0 => {
                refuse!("{bits}-bit colour in planes is not supported; save it with 8 or 16 bits")
            }
            _ => (
                Layout {
                    channels,
                    tone,
                    alpha,
                    ..single
                },
                0..channels,
            ),
        };
        Ok(Self {
            layout,
            planes,
            inks,
        })
    }
}
