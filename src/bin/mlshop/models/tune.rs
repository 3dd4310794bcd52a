//! `mlshop tune`.

use mlshop::Result;
use mlshop::shell::{Out, Phase, Progress, Shell};

use super::flags::{self, Fitting, Save, Settings, Target};
use super::{output, views};

const EXAMPLES: &str = "\
Examples:
  mlshop tune @car --target class --model tree --grid max_depth=4,8,none
  mlshop tune houses.csv --target price --model mlp --grid 'hidden_layer_sizes=20,(50,25)' \\
      --grid alpha=0.001,0.1 --save houses.model";

/// Find a model's best parameters among those given, by cross-validation
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    target: Target,

    #[arg(long, value_name = "NAME", default_value = "forest", help = flags::model_help("The model"))]
    model: String,

    /// The values to try for a parameter; repeat it to try all combinations
    #[arg(long, value_name = "NAME=V1,V2,...", required = true, value_parser = axis)]
    grid: Vec<(String, Vec<String>)>,

    #[command(flatten)]
    settings: Settings,

    /// Cut the rows into this many parts, each of which is tested on once
    #[arg(long, value_name = "N", default_value_t = 5)]
    folds: usize,

    #[command(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    save: Save,

    #[command(flatten)]
    out: Out,
}

/// Splits the values at the commas that are outside brackets.
fn axis(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let malformed = |_| "write it as NAME=V1,V2,..., such as max_depth=4,8,none";
    let (name, values) = flags::setting(text).map_err(malformed)?;
    let mut depth = 0;
    let values = values.split(|character| {
        depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
        character == ',' && depth == 0
    });
    let values = values.map(str::trim).filter(|value| !value.is_empty());
    Ok((name, values.map(str::to_owned).collect()))
}

pub fn run(args: Args, shell: &Shell) -> Result<()> {
    args.save.check(&args.target.input, &args.out, shell)?;
    let examples = args.target.read(&args.fitting, shell)?;
    let recipe = args.settings.apply(args.fitting.recipe().model(&args.model)).folds(args.folds);
    let ranking =
        flags::watched(recipe, Progress::steps("Tuning", 0)).tune(&examples, &args.grid)?;
    output::tell(&ranking.log, shell);

    let best = &ranking.results[0];
    let names: Vec<&str> = args.grid.iter().map(|(name, _)| name.as_str()).collect();
    let title = format!("Parameters of {}", best.model);
    let mut report = views::ranking::report(&title, &ranking, &examples, &names);
    let setting = views::ranking::label(best.model, &best.params, &names);
    report.field("best", &best.params).paragraph(format!(
        "The best is {setting}. As it was picked on these folds, it may score a little lower on new rows."
    ));
    if args.save.path.is_some() {
        let recipe = flags::watched(best.recipe.clone(), Progress::spinner("Fitting the best"));
        let pipeline = shell.time(Phase::Fit, || recipe.fit(&examples))?;
        drop(recipe);
        args.save.write(&pipeline, shell)?;
        report.paragraph("The saved model has these parameters, and was fitted on all the rows.");
    }
    shell.present(report, &args.out)
}
