//! Reading `recipes.txt`, whose first lines give its syntax.

use std::sync::LazyLock;

pub(super) static RECIPES: LazyLock<Vec<Recipe>> =
    LazyLock::new(|| entries(include_str!("recipes.txt")).map(Recipe::read).collect());

pub(super) struct Recipe {
    pub msg_types: Vec<&'static str>,
    pub role: Role,
    /// The types of message that it answers or refers to.
    pub about: Vec<&'static str>,
    pub wishes: Vec<(&'static str, Wish)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Makes its types this frequent.
    Base(usize),
    /// May be laid over the base.
    Variation,
}

pub(super) enum Wish {
    Absent,
    Likely,
    /// For each entry of its group in turn, the values to choose from.
    Values(Vec<Vec<&'static str>>),
}

/// The lines of a table that are neither empty nor comments.
pub(super) fn entries(table: &'static str) -> impl Iterator<Item = &'static str> {
    table.lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Recipe {
    fn read(line: &'static str) -> Self {
        let mut words = line.split_whitespace();
        let msg_types = words.next().unwrap_or_default().split(',').collect();
        let role = match words.next() {
            Some("or") => Role::Variation,
            weight => {
                Role::Base(weight.and_then(|it| it.parse().ok()).expect("a recipe has a weight or `or`"))
            }
        };
        let mut recipe = Self { msg_types, role, about: Vec::new(), wishes: Vec::new() };
        for word in words {
            match (word.strip_prefix('!'), word.split_once('=')) {
                (Some(name), _) => recipe.wishes.push((name, Wish::Absent)),
                (_, None) => recipe.wishes.push((word, Wish::Likely)),
                (_, Some(("about", types))) => recipe.about = types.split(',').collect(),
                (_, Some((name, values))) => {
                    let by_entry = values.split(',').map(|choices| choices.split('/').collect());
                    recipe.wishes.push((name, Wish::Values(by_entry.collect())));
                }
            }
        }
        recipe
    }
}
