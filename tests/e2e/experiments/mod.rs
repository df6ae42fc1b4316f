//! Sweeps, traces, reports and DOT.

#[cfg(feature = "browser-tests")]
mod browser;
#[cfg(feature = "browser-tests")]
mod chromium;
mod dot;
mod report;
mod sweep;
mod trace;

use crate::support::Sandbox;

/// It would act in a spreadsheet, a page and a DOT file, if any of them took it for more than text.
const HOSTILE: &str = r#"=1+1,"</script><img src=x onerror=alert(1)><!--&lt;\N"#;

/// A sandbox whose `diary.toml` has one process, with [`HOSTILE`] as its name and as its text.
fn diary() -> Sandbox {
    let sandbox = Sandbox::with_fixtures();
    let topology = format!(
        "simulation.end = '3s'\n\
         vars = {{ labels = 1.0, fails = 0.0, text = '{HOSTILE}' }}\n\
         [processes.'{HOSTILE}']\n\
         model = 'fixtures.Diarist'\n\
         params = {{ text = '${{text}}', labels = '${{labels}}', fails = '${{fails}}' }}\n"
    );
    sandbox.write("diary.toml", topology);
    sandbox
}

/// The words of a command that has no spaces within an argument, with `{}` standing for a path.
fn words<'a>(command: &'a str, path: &'a str) -> Vec<&'a str> {
    command.split_whitespace().map(|word| if word == "{}" { path } else { word }).collect()
}

fn csv_rows(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_deserialize().map(Result::unwrap).collect()
}
