//! Builds the two steps of a `Linked` relation through `member` or `term`, for any kinds at its ends.

use sea_orm::{
    Identity,
    entity::prelude::*,
    sea_query::{ConditionType, ExprTrait, IntoCondition, IntoIden, IntoTableRef},
};

/// The relation from a column of the junction table to the column that it refers to.
pub(super) fn foreign_key(from: impl ColumnTrait, to: impl ColumnTrait) -> RelationDef {
    RelationDef {
        rel_type: sea_orm::RelationType::HasOne,
        from_tbl: from.entity_name().into_table_ref(),
        to_tbl: to.entity_name().into_table_ref(),
        from_col: Identity::Unary(from.into_iden()),
        to_col: Identity::Unary(to.into_iden()),
        is_owner: false,
        skip_fk: true,
        on_delete: None,
        on_update: None,
        on_condition: None,
        fk_name: None,
        condition_type: ConditionType::All,
    }
}

/// Keeps a relation to the rows of the junction table that have one of some codes in a column. The
/// codes are written into the statement, so that the planner can choose an index by them.
pub(super) fn where_among(
    relation: RelationDef,
    column: impl ColumnTrait,
    codes: impl IntoIterator<Item = &'static str>,
) -> RelationDef {
    let column = column.into_iden();
    let codes = Vec::from_iter(codes.into_iter().map(|code| Expr::Constant(code.into())));
    relation.on_condition(move |junction, _| {
        Expr::col((junction, column.clone())).is_in(codes.clone()).into_condition()
    })
}
