//! Looks into a database, and tampers with it, behind the back of fonds.

use sea_orm::{ConnectionTrait, Database, DatabaseConnection, Statement};

pub fn is_postgres(database: &str) -> bool {
    database.starts_with("postgres")
}

pub async fn connect(database: &str) -> DatabaseConnection {
    let url = match is_postgres(database) {
        true => database.to_owned(),
        false => format!("sqlite:{database}?mode=rwc"),
    };
    Database::connect(url).await.unwrap()
}

pub async fn execute(database: &str, statements: &str) {
    let db = connect(database).await;
    db.execute_unprepared(statements).await.unwrap();
    db.close().await.unwrap();
}

/// The first column of each query's rows.
pub async fn texts(database: &str, queries: &[impl AsRef<str>]) -> Vec<String> {
    let (db, mut texts) = (connect(database).await, Vec::new());
    for query in queries {
        let statement = Statement::from_string(db.get_database_backend(), query.as_ref());
        let rows = db.query_all_raw(statement).await.unwrap();
        texts.extend(rows.iter().map(|row| row.try_get_by_index::<String>(0).unwrap()));
    }
    db.close().await.unwrap();
    texts
}

/// Each table, with its columns in the order of their names.
pub async fn tables(database: &str) -> Vec<(String, Vec<String>)> {
    relations(database, false).await
}

/// The same for each view.
pub async fn views(database: &str) -> Vec<(String, Vec<String>)> {
    relations(database, true).await
}

async fn relations(database: &str, are_views: bool) -> Vec<(String, Vec<String>)> {
    let query = match is_postgres(database) {
        true => format!(
            "SELECT table_name || ' ' || string_agg(column_name, ' ')
             FROM information_schema.columns JOIN information_schema.tables USING (table_schema, table_name)
             WHERE table_schema = 'public' AND (table_type = 'VIEW') = {are_views} GROUP BY table_name"
        ),
        false => format!(
            "SELECT t.name || ' ' || group_concat(c.name, ' ') FROM pragma_table_list t, pragma_table_info(t.name) c
             WHERE t.type <> 'shadow' AND (t.type = 'view') = {are_views} AND t.name NOT LIKE 'sqlite%' GROUP BY t.name"
        ),
    };
    let split = |line: String| {
        let mut columns = Vec::from_iter(line.split(' ').map(str::to_owned));
        let table = columns.remove(0);
        columns.sort();
        (table, columns)
    };
    texts(database, &[query]).await.into_iter().map(split).collect()
}

/// Every row of every table but some, each after the name of its table.
pub async fn dump(database: &str, except: &[&str]) -> Vec<String> {
    let query = |(table, columns): (String, Vec<String>)| match is_postgres(database) {
        true => format!("SELECT '{table} ' || CAST(t AS TEXT) FROM {table} t"),
        false => format!("SELECT '{table} ' || json_array({}) FROM {table}", columns.join(", ")),
    };
    let wanted = tables(database).await.into_iter().filter(|(name, _)| !except.contains(&&**name));
    let mut rows = texts(database, &Vec::from_iter(wanted.map(query))).await;
    rows.sort();
    assert!(!rows.is_empty());
    rows
}
