//! The specifications of the custom scalars, for `@specifiedBy`.

use std::borrow::Cow;

use async_graphql::{
    ContextSelectionSet, OutputType, Positioned, ServerResult, Value,
    parser::types::Field,
    registry::{MetaType, Registry},
};

const JSON_NUMBER: &str = "https://www.rfc-editor.org/rfc/rfc8259#section-6";

const SPECIFICATIONS: [(&str, &str); 6] = [
    ("ByteCount", JSON_NUMBER),
    ("Count", JSON_NUMBER),
    ("Date", "https://www.w3.org/TR/NOTE-datetime"),
    ("DateTime", "https://www.rfc-editor.org/rfc/rfc3339#section-5.6"),
    ("JSON", "https://www.rfc-editor.org/rfc/rfc8259"),
    ("_Any", "https://www.apollographql.com/docs/federation/subgraph-spec/"),
];

/// No type of its own: registering it gives the scalars their URLs. `JSON` and `_Any` are
/// async-graphql's, so no attribute can do that.
pub struct Specifications;

impl OutputType for Specifications {
    fn type_name() -> Cow<'static, str> {
        Cow::Borrowed("JSON")
    }

    fn create_type_info(registry: &mut Registry) -> String {
        for (name, url) in SPECIFICATIONS {
            if let Some(MetaType::Scalar { specified_by_url, .. }) = registry.types.get_mut(name) {
                *specified_by_url = Some(url.to_owned());
            }
        }
        Self::qualified_type_name()
    }

    async fn resolve(
        &self,
        _: &ContextSelectionSet<'_>,
        _: &Positioned<Field>,
    ) -> ServerResult<Value> {
        Ok(Value::Null)
    }
}
