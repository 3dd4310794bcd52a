//! `mlshop tune`.

use std::fmt::Display;

use mlshop_estimators::Result;
use mlshop_pipeline::{Examples, Recipe, ScoredFits};
use schemars::JsonSchema;
use serde::Deserialize;

use super::call::Call;
use super::flags::{self, Fitting, Save, Settings};
use super::input::Input;
use super::supervised::{Folds, Target};
use super::views::step;
use super::{Request, keywords, views};
use crate::host::{Extra, Job, Out, Outcome, Phase};

const EXAMPLES: &str = "\
Examples:
  mlshop tune @car --target class --model knn
  mlshop tune @car --target class --model tree --grid max_depth=4,8,none
  mlshop tune houses.csv --target price --model mlp --grid 'hidden_layer_sizes=20,(50,25)' \\
      --grid alpha=0.001,0.1 --save houses.model";

/// Find a model's best parameters, by cross-validation
#[derive(Clone, Debug, clap::Args, Deserialize, JsonSchema)]
#[command(after_help = EXAMPLES)]
#[serde(deny_unknown_fields)]
pub struct Tune {
    #[command(flatten)]
    #[serde(flatten)]
    target: Target,

    #[command(flatten)]
    #[serde(flatten)]
    input: Input,

    #[arg(long, value_name = "NAME", default_value_t = flags::default_model())]
    #[arg(help = flags::model_help("The model"))]
    #[serde(default = "flags::default_model")]
    #[schemars(description = flags::model_help("The model"))]
    model: String,

    /// The values to try for a parameter; repeat it to try all combinations [default: by model]
    #[arg(long, value_name = "NAME=V1,V2,...", value_parser = axis)]
    #[serde(default, deserialize_with = "keywords::grid")]
    #[schemars(with = "keywords::Object")]
    grid: Vec<(String, Vec<String>)>,

    #[command(flatten)]
    #[serde(flatten)]
    settings: Settings,

    #[command(flatten)]
    #[serde(flatten)]
    folds: Folds,

    #[command(flatten)]
    #[serde(flatten)]
    fitting: Fitting,

    #[command(flatten)]
    #[serde(flatten)]
    save: Save,

    #[command(flatten)]
    #[serde(flatten)]
    out: Out,
}

/// [`Tune::given_grid`] splits the values later, since `a=1,2,b=3` names a second parameter.
fn axis(text: &str) -> Result<(String, Vec<String>), &'static str> {
    let malformed = |_| "write it as NAME=V1,V2,..., such as max_depth=4,8,none";
    flags::setting(text).map(|(name, values)| (name, vec![values])).map_err(malformed)
}

type Grid = Vec<(String, Vec<String>)>;

impl Tune {
    fn prepare(&self, job: &Job) -> Result<(Recipe, Examples, Grid)> {
        let recipe = self.settings.apply(self.fitting.recipe().model(&self.model));
        let recipe = job.watch(self.target.apply(self.folds.apply(recipe)));
        let examples = self.target.read(self.input.sheet(job)?, &self.fitting, &recipe, job)?;
        let grid = match self.grid.is_empty() {
            true => recipe.default_grid(examples.task())?,
            false => self.given_grid(),
        };
        Ok((recipe, examples, grid))
    }

    /// Runs only one worker's share of the fits.
    #[doc(hidden)]
    pub fn score_share(&self, job: &Job, worker: usize, workers: usize) -> Result<ScoredFits> {
        let (recipe, examples, grid) = self.prepare(job)?;
        recipe.grid_search(&examples, &grid)?.score_share(worker, workers)
    }

    fn call(&self, command: &str, file: impl Display) -> Call {
        let call = self.target.call(command, file, &self.input, &self.fitting);
        self.settings.append_to(call.with("model", &self.model))
    }

    fn given_grid(&self) -> Grid {
        let mut grid = Vec::new();
        for (name, values) in &self.grid {
            for (name, values) in flags::assignments(name, &values.join(",")) {
                let values = values.into_iter().map(str::trim).filter(|value| !value.is_empty());
                grid.push((name.into(), values.map(Into::into).collect()));
            }
        }
        grid
    }
}

impl Request for Tune {
    fn execute(self, job: &Job) -> Result<Outcome> {
        self.save.check(&self.input, &self.out, job)?;
        let (recipe, examples, grid) = self.prepare(job)?;
        let ranking = job.stage("Tuning", || recipe.tune(&examples, &grid))?;
        job.log(&ranking.log);

        let best = &ranking.results[0];
        let names: Vec<&str> = grid.iter().map(|(name, _)| name.as_str()).collect();
        let title = format!("Parameters of {}", best.model);
        let split = self.target.split_by();
        let mut report = views::ranking::report(&title, &ranking, &examples, &names, split, job);
        report.field("best", &best.params);
        if views::ranking::beats_baseline(&ranking) {
            report.paragraph(format!(
                "The best is {}. As it was picked on these folds, it may score a little lower on \
                 new rows.",
                best.label(&names)
            ));
        }
        let mut model = None;
        if self.save.path.is_some() || job.host.wants(Extra::Model) {
            let fit = || job.watch(best.recipe.clone()).fit(&examples);
            let pipeline = job.stage("Fitting the best", || job.time(Phase::Fit, fit))?;
            let grid =
                self.grid.iter().map(|(name, values)| format!("{name}={}", values.join(",")));
            let call = self.folds.append_to(self.call("tune", "FILE")).option("grid", grid);
            self.save.write(model.insert(pipeline), call, &examples, job)?;
            report
                .paragraph("The saved model has these parameters, and was fitted on all the rows.");
        }
        let file = self.input.file.display();
        let chosen =
            names.iter().filter_map(|name| Some(format!("{name}={}", best.params.get(name)?)));
        let next = match views::ranking::beats_baseline(&ranking) {
            true => step(
                "See how the best does in detail:",
                self.call("train", file).option("set", chosen),
            ),
            false => step(
                "See whether another model does better:",
                self.target.call("compare", file, &self.input, &self.fitting),
            ),
        };
        views::next_steps(&mut report, [next]);
        Ok(job.present(report, &self.out)?.with_model(model))
    }
}
