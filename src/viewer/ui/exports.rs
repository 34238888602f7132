//! The queue of exports, which run one at a time in the background.

use super::action::{Action, Message};
use super::widgets::list_area;
use crate::accumulator::Warning;
use crate::checkpoint::StoredTotals;
use crate::error::{Error, Result};
use crate::viewer::errand::Errand;
use crate::viewer::export_job::{ExportJob, Exporter, FinishedExport};
use crate::viewer::page::Page;
use egui::{Label, ProgressBar, Ui};
use std::collections::VecDeque;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

pub const NOT_EXPORTED: &str = "Not exported";

pub struct Exports {
    pub exporter: Exporter,
    /// The web page, if any. Exports are then downloaded instead of written to files.
    pub page: Option<Rc<dyn Page>>,
    waiting: VecDeque<ExportJob>,
    /// The export in progress. Dropping it cancels the render, and waits for its draft's removal.
    running: Option<(ExportJob, Errand<Result<FinishedExport>>)>,
    ended: Vec<EndedExport>,
}

struct EndedExport {
    name: String,
    /// The cause, if it failed.
    failure: Option<String>,
    totals: Option<Arc<StoredTotals>>,
}

fn name_of(job: &ExportJob) -> String {
    job.path.file_name().unwrap_or(job.path.as_os_str()).to_string_lossy().into_owned()
}

impl Exports {
    pub fn new(exporter: Exporter) -> Self {
        Self { exporter, page: None, waiting: VecDeque::new(), running: None, ended: Vec::new() }
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    /// Fails if an export that has not ended goes to the same file, which this one would replace.
    pub fn add(&mut self, job: ExportJob) -> Result<()> {
        let whole = |path: &Path| std::path::absolute(path).ok();
        let mut queued = self.running.iter().map(|(job, _)| job).chain(&self.waiting);
        if self.page.is_none() && queued.any(|other| whole(&other.path) == whole(&job.path)) {
            let cause =
                format!("an export to {} is queued already; choose another name", name_of(&job));
            return Err(Error::Settings(cause));
        }
        self.waiting.push_back(job);
        self.start_next();
        Ok(())
    }

    fn start_next(&mut self) {
        if let Some(job) = self.waiting.pop_front_if(|_| self.running.is_none()) {
            let (exporter, copy) = (self.exporter.clone(), job.clone());
            let errand = Errand::start(async move |shared, results| {
                results.send(exporter.run(&copy, shared).await).ok();
            });
            self.running = Some((job, errand));
        }
    }

    pub fn cancel_all(&mut self) {
        (self.waiting, self.running) = Default::default();
    }

    /// If the running export has ended, starts the next, and returns a message with the outcome.
    pub fn advance(&mut self) -> Option<Message> {
        let outcome = self.running.as_mut()?.1.take()?;
        let (mut job, _) = self.running.take()?;
        self.start_next();
        let (name, mut kept) = (name_of(&job), None);
        let failure = |cause: &dyn ToString| Message::failure(NOT_EXPORTED, &cause.to_string());
        let message = match outcome {
            Ok(Ok(FinishedExport { bytes, warnings, totals })) => {
                self.page.iter().for_each(|page| page.download(&name, &bytes));
                let notes =
                    Message::notes(&Vec::from_iter(warnings.iter().map(Warning::to_string)));
                let notes = notes.map(|notes| notes.text).unwrap_or_default();
                let news = Message::news(format!("Wrote {}. {notes}", job.path.display()));
                kept = totals;
                kept.iter().fold(news, |news, totals| {
                    news.with_button("Finish it", Action::Finish(totals.clone()))
                })
            }
            Ok(Err(Error::Stopped)) => return Some(Message::news("The export was cancelled.")),
            Ok(Err(error @ Error::NoAlpha { .. })) => {
                job.settings.is_transparent = Some(false);
                failure(&error)
                    .with_button("Export with a background", Action::Retry(Box::new(job)))
            }
            Ok(Err(error)) => {
                failure(&error).with_button("Try again", Action::Retry(Box::new(job)))
            }
            Err(panic) => failure(&panic),
        };
        let failure = message.failure.map(|_| message.text.clone());
        self.ended.push(EndedExport { name, failure, totals: kept });
        Some(message)
    }

    /// Shows the running export's progress, and a menu of those that wait or have ended.
    pub fn show(&mut self, ui: &mut Ui) -> Option<Action> {
        if let Some((_, errand)) = &self.running {
            let text = format!("Exporting {:.0}%", 100.0 * errand.share_done());
            ui.add(ProgressBar::new(errand.share_done()).desired_width(130.0).text(text));
            if ui.small_button("Cancel export").clicked() {
                errand.cancel();
            }
            ui.request_repaint_after_secs(0.25);
        }
        let title = match (self.waiting.len(), self.ended.len()) {
            (0, 0) => return None,
            (0, _) => "Exports".to_owned(),
            (waiting, _) => format!("{waiting} waiting"),
        };
        ui.menu_button(title, |ui| self.list(ui)).inner.flatten()
    }

    fn list(&mut self, ui: &mut Ui) -> Option<Action> {
        let mut action = None;
        ui.set_max_width(420.0);
        list_area(400.0).show(ui, |ui| {
            self.ended.retain(|EndedExport { name, failure, totals }| {
                let row = ui.horizontal(|ui| {
                    let is_dropped =
                        ui.button("Forget").accessible_name(format!("Forget {name}")).clicked();
                    if let Some(totals) = totals
                        && ui.button("Finish").accessible_name(format!("Finish {name}")).clicked()
                    {
                        action = Some(Action::Finish(totals.clone()));
                    }
                    ui.add(
                        Label::new(format!("{name}: {}", failure.as_deref().unwrap_or("written")))
                            .truncate(),
                    );
                    !is_dropped
                });
                row.inner
            });
            self.running
                .iter()
                .for_each(|(job, _)| _ = ui.strong(format!("{}: running", name_of(job))));
            self.waiting.retain(|job| {
                let row = ui.horizontal(|ui| {
                    let button =
                        ui.button("Cancel").accessible_name(format!("Cancel {}", name_of(job)));
                    ui.label(format!("{}: waiting", name_of(job)));
                    !button.clicked()
                });
                row.inner
            });
        });
        action
    }
}
