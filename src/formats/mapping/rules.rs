//! A rule as JSON, under the names that a format gives its parts.

use fonds_entity::{
    text::clean,
    values::{Rule, RuleType},
};
use serde_json::Value;

use super::{
    Codec, Mapping,
    codecs::{ANY, REFERENCE, TEXT, object},
};

/// A rule with the field names that it has in GraphQL.
pub const RULE: Codec<Rule> = object!(map_plain);

fn map_plain(m: &mut Mapping<'_>, rule: &mut Rule) {
    map(m, rule, ["type", "key", "value", "values", "predicates"], object!(map_plain));
    m.many("projects", &mut rule.projects, REFERENCE);
}

pub fn map(
    m: &mut Mapping<'_>,
    rule: &mut Rule,
    [kind, key, value, values, inner]: [&'static str; 5],
    codec: Codec<Rule>,
) {
    m.one(kind, &mut rule.r#type, RULE_TYPE);
    m.one(key, &mut rule.key, TEXT);
    m.whole(value, &mut rule.value, OPERAND);
    m.many(values, &mut rule.values, OPERAND);
    m.many(inner, &mut rule.predicates, codec);
    // A rule that cannot be read must be refused, and not pass for no rule.
    if m.is_reading() && *rule == Rule::default() {
        rule.key = Some(String::new());
    }
}

const RULE_TYPE: Codec<RuleType> = Codec {
    read: |node| {
        let name = node.text()?.to_lowercase();
        serde_json::from_value(name.into())
            .ok()
            .or_else(|| node.unreadable("equals, in, not, and or or"))
    },
    write: |kind| serde_json::json!(kind),
};

const OPERAND: Codec<Value> = Codec {
    read: |node| Some(node.value.as_str().and_then(clean).map_or(node.value.clone(), Value::from)),
    ..ANY
};
