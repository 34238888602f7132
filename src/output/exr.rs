//! OpenEXR: half floats of linear light, with premultiplied alpha.

use super::picture::Picture;
use super::rows::RowSource;
use crate::scene::linear_light;
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::BlockDescription;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::header::Header;
use exr::prelude::{Compression, f16};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufWriter, Write};

/// Blocks are compressed this many at a time, on all cores.
const BLOCKS_AT_ONCE: usize = 16;

pub fn encode(file: File, picture: Picture, mut rows: RowSource) -> io::Result<()> {
    // The format stores channels in the order of their names.
    let channels = &[("A", 3), ("B", 2), ("G", 1), ("R", 0)][usize::from(!picture.transparent)..];
    let described =
        channels.iter().map(|&(name, _)| ChannelDescription::named(name, SampleType::F16));
    let size = (picture.size.width as usize, picture.size.height as usize);
    let mut header = Header::new("picture".into(), size, described.collect()).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    header.own_attributes.horizontal_density = picture.dots_per_inch.map(|dots| dots as f32);
    header.own_attributes.comments = picture.provenance.map(|mark| mark.text().as_str().into());
    let light_of = linear_light();
    let planes = |row: &[u8]| -> Vec<u8> {
        let pixels = Vec::from_iter(bytemuck::pod_collect_to_vec(row).into_iter().map(&light_of));
        let plane = |&(_, channel): &(&str, usize)| {
            pixels.iter().flat_map(move |pixel| f16::from_f32(pixel[channel]).to_ne_bytes())
        };
        channels.iter().flat_map(plane).collect()
    };
    let mut file = BufWriter::new(file);
    let written =
        exr::block::write(&mut file, [header].into_iter().collect(), true, |meta, writer| {
            let blocks: Vec<(usize, BlockIndex)> =
                meta.enumerate_ordered_header_block_indices().collect();
            for blocks in blocks.chunks(BLOCKS_AT_ONCE) {
                let fetch = |(_, index): &(usize, BlockIndex)| -> Option<Vec<Vec<u8>>> {
                    let numbers = (index.pixel_position.y()..).take(index.pixel_size.y());
                    numbers.map(|number| rows.row(number).map(<[u8]>::to_vec)).collect()
                };
                let fetched: Option<Vec<_>> = blocks.iter().map(fetch).collect();
                let fetched = fetched.ok_or(exr::error::Error::Aborted)?;
                let chunks = blocks.par_iter().zip(fetched).map(|(&(_, index), rows)| {
                    let data = rows.iter().flat_map(|row| planes(row)).collect();
                    UncompressedBlock { index, data }.compress_to_chunk(&meta.headers)
                });
                for (&(number, _), chunk) in blocks.iter().zip(chunks.collect::<Vec<_>>()) {
                    writer.write_chunk(number, chunk?)?;
                }
            }
            Ok(())
        });
    written.map_err(io::Error::other)?;
    file.flush()
}
