//! Scales a table, then lets the silhouette choose the number of k-means clusters.
//!
//! `cargo run --example count_clusters --no-default-features`

use mlshop::cluster::KMeans;
use mlshop::metrics::silhouette;
use mlshop::ndarray::Array2;
use mlshop::prelude::*;
use mlshop::preprocessing::StandardScaler;
use mlshop::random::RandomState;

fn main() -> mlshop::Result<()> {
    // Customers of four kinds, by age and income. Unscaled, income would decide every distance.
    let kinds = [[25.0, 30_000.0], [30.0, 80_000.0], [55.0, 35_000.0], [60.0, 90_000.0]];
    let spreads = [14.0, 30_000.0];
    let mut random = RandomState::new(0);
    let customers = Array2::from_shape_fn((400, 2), |(row, column)| {
        kinds[row % 4][column] + spreads[column] * (random.unit() - 0.5)
    });
    let scaler = StandardScaler::params().fit(&customers)?;
    let scaled = DatasetBase::from(scaler.try_transform(customers)?);

    let mut fits = Vec::new();
    for count in 2..=7 {
        let model = KMeans::params().n_clusters(count).n_init(10).fit(&scaled)?;
        let score = silhouette(&scaled.records, &model.labels())?;
        println!("{count} clusters: silhouette {score:.3}");
        fits.push((score, model));
    }
    fits.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (_, best) = &fits[0];

    println!("\nThe centres of the best {}, in the original units:", best.n_clusters());
    for centre in scaler.inverse_transform(best.cluster_centers())?.rows() {
        println!("age {:.0}, income {:.0}", centre[0], centre[1]);
    }
    Ok(())
}
