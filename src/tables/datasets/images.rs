//! Image sets, and the IDX format that they come in.

use std::io::Write;

use mlshop_estimators::{Error, Result};
use ndarray::{Array1, Array3};

/// A set of grey images, divided as its authors divided it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImageSet {
    /// The images to train on.
    pub train: Images,
    /// The images to test on.
    pub test: Images,
}

/// Grey images and their classes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Images {
    /// Indexed by image, row and column; 0 is the background.
    pub pixels: Array3<u8>,
    /// The class of each image.
    pub labels: Array1<u8>,
}

impl Images {
    pub(super) fn from_idx(pixels: Vec<u8>, labels: Vec<u8>) -> Result<Self> {
        let (shape, pixels) = idx::<3>(pixels)?;
        let ([count], labels) = idx(labels)?;
        if count != shape[0] {
            return Err(Error::data(format!("there are {} images but {count} labels", shape[0])));
        }
        let pixels = Array3::from_shape_vec(shape, pixels)
            .map_err(|cause| Error::data(format!("the IDX file has no usable shape: {cause}")))?;
        Ok(Self { pixels, labels: labels.into() })
    }
}

impl ImageSet {
    /// A row per image, training images first: `label`, then the pixels by rows.
    pub(super) fn to_csv(&self) -> Result<Vec<u8>> {
        let (_, height, width) = self.train.pixels.dim();
        let mut csv = b"label".to_vec();
        (0..height * width).try_for_each(|pixel| write!(csv, ",pixel{pixel}"))?;
        let cells: Vec<String> = (0..=u8::MAX).map(|value| format!(",{value}")).collect();
        for part in [&self.train, &self.test] {
            for (image, label) in part.pixels.outer_iter().zip(&part.labels) {
                write!(csv, "\n{label}")?;
                image.for_each(|&value| csv.extend(cells[usize::from(value)].bytes()));
            }
        }
        csv.push(b'\n');
        Ok(csv)
    }
}

/// The shape and the values of an IDX file of bytes in `N` dimensions.
fn idx<const N: usize>(mut bytes: Vec<u8>) -> Result<([usize; N], Vec<u8>)> {
    let header = 4 * (N + 1);
    if bytes.len() < header || bytes[..4] != [0, 0, 8, N as u8] {
        return Err(Error::data(format!("this is not an IDX file of bytes in {N} dimensions")));
    }
    let (sizes, _) = bytes[4..header].as_chunks();
    let shape: [usize; N] = std::array::from_fn(|axis| u32::from_be_bytes(sizes[axis]) as usize);
    let promised = shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
    bytes.drain(..header);
    if bytes.len() != promised {
        let found = bytes.len();
        return Err(Error::data(format!("the IDX file has {found} of {promised} values")));
    }
    Ok((shape, bytes))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIXELS: &[u8] = &[0, 0, 8, 3, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 2, 0, 255, 7, 8];
    const LABELS: &[u8] = &[0, 0, 8, 1, 0, 0, 0, 2, 4, 9];

    fn read(pixels: &[u8], labels: &[u8]) -> Result<Images> {
        Images::from_idx(pixels.to_vec(), labels.to_vec())
    }

    #[test]
    fn images_become_rows() {
        let images = read(PIXELS, LABELS).unwrap();
        assert_eq!(images.pixels, ndarray::array![[[0, 255]], [[7, 8]]]);
        let csv = ImageSet { train: images.clone(), test: images }.to_csv().unwrap();
        assert_eq!(csv, b"label,pixel0,pixel1\n4,0,255\n9,7,8\n4,0,255\n9,7,8\n");
    }

    #[test]
    fn wrong_files_are_refused() {
        let message = |pixels, labels| read(pixels, labels).unwrap_err().to_string();
        assert!(message(LABELS, LABELS).contains("not an IDX file"));
        assert!(message(&PIXELS[..9], LABELS).contains("not an IDX file"));
        assert!(message(&PIXELS[..19], LABELS).contains("3 of 4 values"));
        assert!(message(PIXELS, &[0, 0, 8, 1, 0, 0, 0, 1, 4]).contains("2 images but 1 labels"));
    }
}
