//! Max pooling over square windows that do not overlap. An edge that fills no window is left out.

use super::{Backward, Forward, Image, Operation};
use crate::kernels::vectorised;

#[derive(Debug)]
pub(super) struct MaxPooling {
    pub(super) image: Image,
    pub(super) size: usize,
}

impl MaxPooling {
    /// Calls `visit` for each pixel of each window of the images in `input`, in reading order,
    /// with the pixel's start in the input and the window's in the output.
    #[inline(always)]
    fn for_each_pixel(&self, input: &[f32], mut visit: impl FnMut(usize, usize)) {
        let Self { image, size } = *self;
        let (windows_down, windows_across) = (image.height / size, image.width / size);
        let mut window = 0;
        for start in (0..input.len()).step_by(image.len()) {
            for y in 0..windows_down {
                for x in 0..windows_across {
                    for down in 0..size {
                        for across in 0..size {
                            visit(start + image.at(y * size + down, x * size + across), window);
                        }
                    }
                    window += image.channels;
                }
            }
        }
    }
}

impl Operation for MaxPooling {
    fn forward(&self, Forward { input, output, .. }: Forward<'_>) {
        let channels = self.image.channels;
        output.fill(f32::NEG_INFINITY);
        vectorised!(self.for_each_pixel(
            input,
            #[inline(always)]
            |pixel, window| update_max(
                &mut output[window..][..channels],
                &input[pixel..][..channels]
            )
        ));
    }

    fn backward(&self, pass: Backward<'_>) {
        let Backward { input, output, output_gradient, input_gradient, .. } = pass;
        let Some(gradient) = input_gradient else { return };
        let Image { height, width, channels } = self.image;
        if !height.is_multiple_of(self.size) || !width.is_multiple_of(self.size) {
            gradient.fill(0.0);
        }
        vectorised!(self.for_each_pixel(
            input,
            #[inline(always)]
            |pixel, window| route_gradient(
                &input[pixel..][..channels],
                &output[window..][..channels],
                &mut output_gradient[window..][..channels],
                &mut gradient[pixel..][..channels],
            )
        ));
    }
}

#[inline(always)]
fn update_max(largest: &mut [f32], values: &[f32]) {
    for (largest, &value) in largest.iter_mut().zip(values) {
        *largest = if (value > *largest) | value.is_nan() { value } else { *largest };
    }
}

/// Moves the gradient to the values that are the largest, so that of equal ones the first has it.
#[inline(always)]
fn route_gradient(values: &[f32], largest: &[f32], unclaimed: &mut [f32], claimed: &mut [f32]) {
    let entries = values.iter().zip(largest).zip(unclaimed).zip(claimed);
    for (((value, largest), unclaimed), claimed) in entries {
        let grad = *unclaimed;
        *claimed = if value == largest { grad } else { 0.0 };
        *unclaimed = grad - *claimed;
    }
}
