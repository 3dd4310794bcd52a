//! `mlshop compare`.

use mlshop::Result;
use mlshop::shell::{Out, Progress, Shell};

use super::flags::{self, Fitting, Target};
use super::{output, views};

const EXAMPLES: &str = "\
Examples:
  mlshop compare @car --target class
  mlshop compare houses.csv --target price --model linear,forest --folds 10";

/// Rank the models that suit a table, by cross-validation on the same folds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    #[arg(long = "model", value_name = "NAME,...", value_delimiter = ',')]
    #[arg(help = flags::model_help("Only these models"))]
    models: Vec<String>,

    /// Cut the rows into this many parts, each of which is tested on once
    #[arg(long, value_name = "N", default_value_t = 5)]
    folds: usize,

    #[command(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    out: Out,
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    args.out.check()?;
    let examples = args.target.read(&args.fitting, shell)?;
    let models: Vec<&str> = args.models.iter().map(String::as_str).collect();
    let recipe = args.fitting.recipe().folds(args.folds);
    let ranking =
        flags::watched(recipe, Progress::steps("Comparing", 0)).compare(&examples, &models)?;
    output::tell(&ranking.log, shell);
    let mut report = views::ranking::report("Models", &ranking, &examples, &[]);
    report.paragraph(format!(
        "All had their default parameters. To go on with the first, use train or tune with --model {}.",
        ranking.results[0].model
    ));
    shell.present(report, &args.out)
}
