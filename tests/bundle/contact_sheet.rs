//! One picture of all the renders, so that a person can see at a glance whether they are right.

use crate::runner::Outcome;
use image::imageops::{crop_imm, overlay, thumbnail};
use image::{Rgb, RgbImage};
use std::path::Path;

const CELL: [u32; 2] = [480, 270];
const GAP: u32 = 6;
/// Each render takes two cells: the whole of it, and its brightest part at full size.
const COLUMNS: u32 = 4;

#[derive(Default)]
pub struct ContactSheet(Vec<RgbImage>);

impl ContactSheet {
    pub fn add(&mut self, path: &Path) -> Outcome<()> {
        let picture = image::open(path)?.into_rgb8();
        let (width, height) = picture.dimensions();
        let scale =
            (f64::from(CELL[0]) / f64::from(width)).min(f64::from(CELL[1]) / f64::from(height));
        let scaled = |length: u32, scale: f64| (f64::from(length) * scale) as u32;
        let whole = thumbnail(&picture, scaled(width, scale), scaled(height, scale));
        let light = |pixel: &Rgb<u8>| pixel.0.map(u32::from).iter().sum::<u32>();
        let brightest = whole.enumerate_pixels().max_by_key(|(.., pixel)| light(pixel));
        let (x, y, _) =
            brightest.filter(|(.., pixel)| light(pixel) > 60).ok_or("the picture is black")?;
        let [left, top] = [(x, width, CELL[0]), (y, height, CELL[1])].map(|(at, side, cell)| {
            scaled(at, scale.recip()).saturating_sub(cell / 2).min(side.saturating_sub(cell))
        });
        let detail = crop_imm(&picture, left, top, CELL[0], CELL[1]).to_image();
        self.0.extend([whole, detail]);
        Ok(())
    }

    pub fn save(&self, path: &Path) -> Outcome<()> {
        let ([across, down], rows) =
            (CELL.map(|side| side + GAP), (self.0.len() as u32).div_ceil(COLUMNS));
        let mut sheet =
            RgbImage::from_pixel(COLUMNS * across + GAP, rows * down + GAP, Rgb([40; 3]));
        for (index, cell) in (0..).zip(&self.0) {
            let left = GAP + index % COLUMNS * across + (CELL[0] - cell.width()) / 2;
            let top = GAP + index / COLUMNS * down + (CELL[1] - cell.height()) / 2;
            overlay(&mut sheet, cell, left.into(), top.into());
        }
        Ok(sheet.save(path)?)
    }
}
