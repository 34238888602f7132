//! A variation as a map uses it, with its weight and parameters.

use super::dialect::Dialect;
use super::formulas::kinds;
use super::kind::Kind;
use super::point::{Channel, Point};
use super::step::{Parameter, Phase, Setting, Step};
use super::user_formula::UserFormula;
use crate::error::FormulaError;
use crate::program::{BATCH_STEP, Numbers, Program, Recording, argument, num, record};
use crate::words::did_you_mean;
use std::array::from_fn;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

const GENERAL_FORMS: [(&str, Phase); 2] = [("pre_", Phase::Pre), ("post_", Phase::Post)];

/// Each kind under its name and aliases, both as written and in lower case.
static BY_NAME: LazyLock<HashMap<String, &Kind>> = LazyLock::new(|| {
    let names = kinds().flat_map(|kind| kind.names().map(move |name| (name, kind)));
    let lowered = names.clone().map(|(name, kind)| (name.to_lowercase(), kind));
    lowered.chain(names.map(|(name, kind)| (name.to_owned(), kind))).collect()
});

/// The kind of every user's formula. Its term holds the formula, which runs in place of this one.
static USER_FORMULA: Kind = Kind::new("formula", "A formula of your own.", |_, _| {});

/// One term of a map's nonlinear step.
#[derive(Clone, Debug, PartialEq)]
pub struct Variation {
    pub kind: &'static Kind,
    pub phase: Phase,
    pub dialect: Dialect,
    /// In JWildfire's dialect, whether a flat variation passes z on.
    pub preserves_z: bool,
    pub weight: f64,
    /// Every parameter that the variation has in its dialect, with its value.
    pub parameters: Vec<(Parameter, f64)>,
    /// Present if the term is a user's formula. `parameters` override the numbers in its text.
    pub formula: Option<Arc<UserFormula>>,
}

fn with_defaults(parameters: &[Parameter]) -> Vec<(Parameter, f64)> {
    parameters.iter().map(|each| (each.clone(), each.default)).collect()
}

impl Variation {
    /// Makes a variation with the default parameters.
    pub fn new(kind: &'static Kind, dialect: Dialect, weight: f64) -> Self {
        let (phase, parameters) = (kind.phase_in(dialect), Vec::new());
        let bare =
            Self { kind, phase, dialect, preserves_z: false, weight, parameters, formula: None };
        let (_, asked) = bare.record();
        Self { parameters: with_defaults(&asked), ..bare }
    }

    /// Makes a term of a user's formula, with the parameters that `text` gives.
    pub fn from_formula(text: &str, weight: f64) -> Result<Self, FormulaError> {
        let mut term = Self::new(&USER_FORMULA, Dialect::Flam3, weight);
        term.set_formula(text).map(|()| term)
    }

    /// Makes this term the formula `text`, and keeps its weight and phase. An error changes nothing.
    pub fn set_formula(&mut self, text: &str) -> Result<(), FormulaError> {
        let formula = UserFormula::parse(text)?;
        (self.kind, self.parameters) = (&USER_FORMULA, with_defaults(formula.parameters()));
        self.formula = Some(Arc::new(formula));
        Ok(())
    }

    /// The text of a user's formula, with the present values of its parameters.
    pub fn formula_text(&self) -> Option<String> {
        self.formula.as_ref().map(|formula| formula.text_with(&self.parameters))
    }

    /// Whether the term is a user's formula that sets the place in the palette.
    pub fn is_coloring_formula(&self) -> bool {
        self.formula.as_ref().is_some_and(|formula| formula.sets_color())
    }

    /// Whether the two terms differ only in their weights and their parameters' values.
    pub fn is_like(&self, other: &Self) -> bool {
        let key = |term: &Self| (term.kind, term.phase, term.dialect, term.preserves_z);
        let formulas = self.formula.as_ref().zip(other.formula.as_ref());
        key(self) == key(other) && formulas.is_none_or(|(one, other)| one.is_like(other))
    }

    /// The name and value of each parameter.
    pub fn named_parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.parameters.iter().map(|(parameter, value)| (parameter.name(), *value))
    }

    /// Records the formula once, and gives the parameters that it declares.
    pub(super) fn record(&self) -> (Recording, Vec<Parameter>) {
        let (part, mut asked) = (self.phase.min(Phase::Post), Vec::new());
        let recording = record(Channel::COUNT, Numbers::Fixed, |channels| {
            Point::edit(channels, |point| asked = self.run(part, Setting::default(), point));
        });
        (recording, asked)
    }

    /// The kind and phase that a name stands for. `pre_` or `post_` may come before any plain name.
    pub fn look_up(name: &str, dialect: Dialect) -> Option<(&'static Kind, Phase)> {
        let find = |name: &str| BY_NAME.get(name).or_else(|| BY_NAME.get(&name.to_lowercase()));
        let general = GENERAL_FORMS.iter().find_map(|&(start, phase)| {
            let kind = *find(name.strip_prefix(start)?)?;
            // In JWildfire, `pre_` and `post_` variations have formulas of their own.
            (kind.phase() == Phase::Sum && dialect != Dialect::JWildfire).then_some((kind, phase))
        });
        // In other dialects, `pre_x` is the plain variation `x` run in that phase, even if
        // JWildfire has a formula named `pre_x`. flam3's `pre_blur` always keeps its formula.
        let is_jwildfires = |kind: &Kind| kind.phase() != Phase::Sum && kind.flam3_number.is_none();
        let direct = find(name).filter(|kind| general.is_none() || !is_jwildfires(kind));
        direct.map(|kind| (*kind, kind.phase_in(dialect))).or(general)
    }

    pub fn named(name: &str, dialect: Dialect, weight: f64) -> Option<Self> {
        let (kind, phase) = Self::look_up(name, dialect)?;
        Some(Self { phase, ..Self::new(kind, dialect, weight) })
    }

    /// Makes the named variation with the `given` parameters, and the defaults for the others.
    pub fn with_parameters(
        (name, dialect): (&str, Dialect),
        weight: f64,
        given: &[(&str, f64)],
    ) -> Result<Self, String> {
        let mut variation = Self::named(name, dialect, weight).ok_or_else(|| {
            let hint = did_you_mean(name, kinds().map(|kind| kind.name));
            format!("there is no variation `{name}`{hint}")
        })?;
        let declared = variation.parameters.clone();
        let known: Vec<&str> = declared.iter().map(|known| known.0.name()).collect();
        for (position, &(parameter, value)) in given.iter().enumerate() {
            let Some(slot) = known.iter().position(|&known| known == parameter) else {
                let hint = did_you_mean(parameter, known.iter().copied());
                let listed = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
                return Err(format!(
                    "{name} has no parameter `{parameter}`{hint} (it has {listed})"
                ));
            };
            if given[..position].iter().any(|earlier| earlier.0 == parameter) {
                return Err(format!("the parameter `{parameter}` of {name} is given twice"));
            }
            variation.parameters[slot].1 = value;
        }
        Ok(variation)
    }

    /// Takes another dialect's defaults if every parameter is 0. Most of flam3's defaults are 0,
    /// which makes `mobius` 0/0. A `mode` of 0 is as good as any.
    #[cfg(feature = "studio")]
    pub fn with_usable_defaults(mut self) -> Self {
        let is_unset = |variation: &Self| {
            variation.named_parameters().all(|(name, value)| value == 0.0 || name == "mode")
        };
        let dialects = [Dialect::JWildfire, Dialect::Fractorium];
        let mut lenders = dialects.into_iter().map(|dialect| Self::new(self.kind, dialect, 1.0));
        if is_unset(&self)
            && let Some(lender) = lenders.find(|other| !is_unset(other))
        {
            for (parameter, value) in &mut self.parameters {
                *value = lender.value_of(parameter.name()).unwrap_or(*value);
            }
        }
        self
    }

    pub fn linear(weight: f64) -> Self {
        Self::new(BY_NAME["linear"], Dialect::Flam3, weight)
    }

    /// The variation's name, with `pre_` or `post_` added where that gives its phase.
    pub fn name(&self) -> String {
        let start =
            GENERAL_FORMS.iter().find(|form| form.1 == self.phase).map_or("", |form| form.0);
        let general = format!("{start}{}", self.kind.name);
        let is_right = Self::look_up(&general, self.dialect) == Some((self.kind, self.phase));
        if is_right { general } else { self.kind.name.to_owned() }
    }

    #[cfg(feature = "studio")]
    pub fn value_of(&self, name: &str) -> Option<f64> {
        self.parameters.iter().find(|(known, _)| known.name() == name).map(|&(_, value)| value)
    }

    pub fn parameter_mut(&mut self, name: &str) -> Option<&mut f64> {
        self.parameters.iter_mut().find(|(known, _)| known.name() == name).map(|(_, value)| value)
    }

    /// The attribute names, likeliest first, for parameter number `place` in a flame file that
    /// calls this variation `name`.
    pub fn attributes_for(&self, name: &str, place: usize) -> Vec<String> {
        let phase = GENERAL_FORMS.iter().map(|form| form.0).find(|start| name.starts_with(start));
        let phase = phase.filter(|_| self.kind.phase() == Phase::Sum).unwrap_or_default();
        let usual = self.kind.names().map(|name| format!("{phase}{name}_"));
        let odd = self.kind.prefixes.iter().map(|prefix| format!("{phase}{prefix}"));
        let spelled = |prefix: String| {
            self.parameters[place].0.spellings().map(move |spelling| format!("{prefix}{spelling}"))
        };
        [format!("{name}_")].into_iter().chain(usual).chain(odd).flat_map(spelled).collect()
    }

    /// Whether the variation only adds to the sum, so that its order among such terms is free.
    pub fn commutes(&self) -> bool {
        self.phase == Phase::Sum && self.kind.flam3_number.is_some()
    }

    /// Whether the variation can have any effect. In JWildfire even one of zero weight may move or
    /// colour the point. A `pre_` kind does nothing unless it runs before the sum.
    pub fn acts(&self) -> bool {
        (self.weight != 0.0 || self.dialect == Dialect::JWildfire)
            && (self.kind.phase() != Phase::Pre || self.phase.includes(Phase::Pre))
    }

    /// Whether the variation has almost no effect at a tiny weight; false if it sets a colour.
    pub fn fades_out(&self) -> bool {
        let faint = Self { weight: 1e-7, ..self.clone() };
        let setting = Setting { affine: glam::DAffine2::IDENTITY, palette: &[[0; 3]; 256] };
        let recording = record(Channel::COUNT, Numbers::Fixed, |channels| {
            let passing = channels[Channel::LASTING..].to_vec();
            Point::edit(channels, |point| {
                (point.sum, point.blended_index) = (point.position, point.index);
                (point.painted, point.cell_size) = (num(0.0), num(0.0));
                let parts = Phase::PARTS.into_iter().filter(|&part| self.phase.includes(part));
                parts.for_each(|part| faint.apply(part, setting, point));
                point.position = (point.position + point.sum) * 0.5;
            });
            channels[Channel::LASTING..].copy_from_slice(&passing);
        });
        let probe = |channel: usize| -> [f32; BATCH_STEP] {
            let scale = f32::from(channel <= Channel::Index as usize);
            from_fn(|lane| scale * ((lane * 4 + channel) as f32 * 0.618 + 0.1).fract())
        };
        let mut columns: [_; Channel::LASTING] = from_fn(probe);
        Program::new(recording).run_once(&mut columns, &mut probe(0).map(f32::to_bits));
        let is_near = |(after, before): (&f32, f32)| (after - before).abs() < 1e-2;
        (0..Channel::CellSize as usize)
            .all(|channel| columns[channel].iter().zip(probe(channel)).all(is_near))
    }

    /// Applies the variation to `point` in `phase`, which is `Pre`, `Sum` or `Post`.
    pub fn apply(&self, phase: Phase, setting: Setting, point: &mut Point) {
        self.run(phase, setting, point);
    }

    /// As `apply`, and returns the parameters that the formula declared.
    fn run(&self, phase: Phase, setting: Setting, point: &mut Point) -> Vec<Parameter> {
        let Self { kind, dialect, preserves_z, .. } = *self;
        let is_made_for_after = kind.phase_in(dialect) == Phase::Post;
        let reads_sum = phase == Phase::Post || phase == Phase::Sum && is_made_for_after;
        let input = if reads_sum { point.sum } else { point.position };
        let is_jwildfires = dialect == Dialect::JWildfire && self.formula.is_none();
        let adds = kind.is_blur || kind.phase() != Phase::Sum || is_jwildfires;
        let mut step = Step {
            weight: argument(self.weight),
            z: input.z,
            sum: match phase {
                Phase::Sum => point.sum,
                _ if adds => input,
                _ => 0.0.into(),
            },
            source: point.position,
            index: point.index,
            blended_index: point.blended_index,
            hidden: point.hidden,
            started: point.started,
            dialect,
            phase,
            is_backward: matches!(
                (self.phase, phase),
                (Phase::Around, Phase::Pre) | (Phase::Within, Phase::Post)
            ),
            preserves_z,
            replaces_point: phase != Phase::Sum && !adds,
            color: point.color,
            painted: point.painted,
            setting,
            given: &self.parameters,
            asked: Vec::new(),
        };
        match &self.formula {
            Some(formula) => formula.apply(&mut step, input.xy()),
            None => (kind.formula)(&mut step, input.xy()),
        }
        let Step { index, hidden, started, color, painted, .. } = step;
        let (position, sum) =
            if phase == Phase::Pre { (step.sum, point.sum) } else { (step.source, step.sum) };
        *point = Point { position, sum, index, hidden, started, color, painted, ..*point };
        step.asked
    }
}
