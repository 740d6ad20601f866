//! Writing the body of any message from its dictionary, as the recipes steer it.

use std::rc::Rc;

use xchg_fix::dictionary::{FieldDefinition, Member, Part};
use xchg_fix::{Dictionary, Fields, Message};
use xchg_units::Map;

use super::dice::Dice;
use super::recipes::{RECIPES, Recipe, Role, Wish};
use super::values::Values;

/// Tags with their values, in the order in which they will be sent.
pub(super) type Draft = Vec<(u32, Vec<u8>)>;

/// Fields that no recipe wishes for are left out of deeper groups than this, or messages would be enormous.
const STRAY_DEPTH_MAX: usize = 2;

pub(super) struct Composer {
    /// The recipes of this run. Leaving some out lets the rest build up states that all together would undo.
    recipes: Vec<&'static Recipe>,
    /// By a dictionary's address and a MsgType.
    layouts: Map<(usize, &'static str), Rc<[Member]>>,
}

struct Writing<'a> {
    dictionary: &'a Dictionary,
    values: &'a mut Values,
    wishes: Map<u32, &'static Wish>,
    subject: Option<Message<'a>>,
    /// The odds against each field that is neither required nor wished for.
    stray_odds: Option<usize>,
    draft: Draft,
}

impl Composer {
    pub fn new(dice: &mut Dice) -> Self {
        let recipes = RECIPES.iter().filter(|recipe| recipe.role != Role::Variation || dice.one_in(2));
        Self { recipes: recipes.collect(), layouts: Map::default() }
    }

    /// Mostly one that has a recipe, and sometimes any that the dictionary takes, or any that it knows.
    pub fn msg_type(&self, dictionary: &'static Dictionary, dice: &mut Dice) -> &'static str {
        let known = dictionary.messages().iter().filter(|it| !it.is_admin()).map(|it| it.msg_type.as_str());
        let is_taken = |msg_type: &&str| dictionary.accepts(msg_type.as_bytes());
        let weighted = self.recipes.iter().flat_map(|recipe| {
            let weight = if let Role::Base(weight) = recipe.role { weight } else { 0 };
            recipe
                .msg_types
                .iter()
                .copied()
                .filter(move |it| weight > 0 && is_taken(it))
                .map(move |it| (weight, it))
        });
        let chosen = match dice.below(100) {
            0 => dice.choose(known),
            1..5 => dice.choose(known.filter(is_taken)),
            _ => dice.weighted(weighted),
        };
        chosen.unwrap_or("D")
    }

    /// `recall` gives a recent message of a type, for a request that refers to one.
    pub fn compose<'a>(
        &mut self,
        dictionary: &'static Dictionary,
        msg_type: &'static str,
        values: &mut Values,
        recall: impl FnOnce(&str, &mut Dice) -> Option<&'a [u8]>,
    ) -> Draft {
        let dice = &mut values.dice;
        let fitting = self.recipes.iter().copied();
        let fitting = fitting.filter(|recipe| recipe.msg_types.iter().any(|&it| it == msg_type || it == "*"));
        let (variations, mut chosen): (Vec<_>, Vec<_>) = fitting.partition(|it| it.role == Role::Variation);
        for _ in 0..dice.pick(&[0, 0, 0, 1, 1, 1, 2, 3]) {
            let weight = |recipe: &Recipe| if recipe.msg_types == ["*"] { 1 } else { 4 };
            chosen.extend(dice.weighted(variations.iter().map(|&recipe| (weight(recipe), recipe))));
        }
        let about = chosen.iter().rfind(|recipe| !recipe.about.is_empty());
        let subject = about.and_then(|recipe| recall(dice.pick(&recipe.about), dice));
        let wishes = chosen.iter().flat_map(|recipe| &recipe.wishes);
        let members = self.layout(dictionary, msg_type);
        let mut writing = Writing {
            dictionary,
            wishes: wishes
                .filter_map(|(name, wish)| Some((dictionary.field_named(name)?.tag, wish)))
                .collect(),
            subject: subject.and_then(|bytes| dictionary.parse(bytes).ok()),
            stray_odds: dice.one_in(8).then(|| dice.pick(&[members.len() / 2 + 2, members.len() + 2, 8])),
            values,
            draft: Draft::new(),
        };
        writing.members(&members, 0, 0);
        writing.draft
    }

    fn layout(&mut self, dictionary: &'static Dictionary, msg_type: &'static str) -> Rc<[Member]> {
        let members = || dictionary.message(msg_type.as_bytes()).map_or(&[][..], |message| &message.members);
        let key = (std::ptr::from_ref(dictionary).addr(), msg_type);
        self.layouts.entry(key).or_insert_with(|| dictionary.expand(members()).into()).clone()
    }
}

impl Writing<'_> {
    fn members(&mut self, members: &[Member], depth: usize, entry: usize) {
        for (index, member) in members.iter().enumerate() {
            let Some(tag) = member.tag() else { continue };
            let (wish, starts_entry) = (self.wishes.get(&tag).copied(), depth > 0 && index == 0);
            let is_needed = member.required || starts_entry;
            let is_stray =
                depth < STRAY_DEPTH_MAX && self.stray_odds.is_some_and(|odds| self.values.dice.one_in(odds));
            let is_wanted = is_needed || wish.map_or(is_stray, |wish| !matches!(wish, Wish::Absent));
            // A data field writes its own length.
            if !is_wanted || self.dictionary.data_after(tag).is_some() {
                continue;
            }
            let Some(field) = self.dictionary.field(tag) else { continue };
            let value = match wish {
                Some(Wish::Values(by_entry)) => self.wished(field, &by_entry[entry % by_entry.len()]),
                _ => Some(self.unwished(field)),
            };
            let Some(value) = value.or_else(|| is_needed.then(|| self.unwished(field))) else { continue };
            match &member.part {
                Part::Group(_, members) => self.group(tag, &value, members, depth),
                _ => self.field(field, value),
            }
        }
    }

    fn group(&mut self, count_tag: u32, count: &[u8], members: &[Member], depth: usize) {
        let count = str::from_utf8(count).ok().and_then(|count| count.parse().ok()).unwrap_or(1).min(4);
        let count = if self.values.is_extreme() { self.values.dice.pick(&[0, 1, 5]) } else { count };
        self.draft.push((count_tag, count.to_string().into()));
        (0..count).for_each(|entry| self.members(members, depth + 1, entry));
    }

    fn field(&mut self, field: &FieldDefinition, value: Vec<u8>) {
        let is_extreme = self.values.is_extreme() && self.values.dice.one_in(3);
        let value = if is_extreme { self.values.extreme(field) } else { value };
        self.draft.extend(field.length_tag.map(|tag| (tag, value.len().to_string().into())));
        self.draft.push((field.tag, value));
    }

    /// `None` if this dictionary lacks the value, or the subject lacks the field.
    fn wished(&mut self, field: &FieldDefinition, choices: &[&str]) -> Option<Vec<u8>> {
        let choice = self.values.dice.pick(choices);
        match choice.split_at(1) {
            ("$", name) => Some(self.values.named(name).into()),
            ("<", name) => self.subject.as_ref()?.get(self.dictionary.field_named(name)?.tag).map(Vec::from),
            _ => self.dictionary.has_value(field.tag, choice.as_bytes()).then(|| choice.into()),
        }
    }

    fn unwished(&mut self, field: &FieldDefinition) -> Vec<u8> {
        let repeated = self.subject.as_ref().and_then(|subject| subject.get(field.tag));
        repeated
            .filter(|_| self.values.dice.one_in(2))
            .map_or_else(|| self.values.likely(field).into(), Vec::from)
    }
}
