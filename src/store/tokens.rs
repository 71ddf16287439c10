//! Who may use the service. A token is 256 random bits, so a plain hash of it is safe to store.

use anyhow::ensure;
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::writer::Survives;
use super::{Store, now};
use crate::problem::Problem;

/// Who is asking.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Caller {
    /// The name of the token; null while the service is open.
    #[schema(example = "ada")]
    pub name: Option<String>,
    /// May read, relabel, cancel and delete anything, as everyone may while the service is open.
    pub admin: bool,
}

impl Caller {
    pub const ANYONE: Self = Self { name: None, admin: true };

    pub fn may_change(&self, owner: Option<&str>) -> bool {
        self.admin || self.name.as_deref() == owner
    }

    pub fn may_read(&self, owner: Option<&str>, shared: bool) -> bool {
        shared || self.may_change(owner)
    }
}

pub struct TokenRecord {
    pub name: String,
    pub admin: bool,
    pub created_at: String,
    pub revoked_at: Option<String>,
}

impl Store {
    /// Makes a token, which can never be shown again.
    pub async fn add_token(&self, name: &str, admin: bool) -> anyhow::Result<String> {
        let token = format!("hm_{}", hex::encode(rand::random::<[u8; 32]>()));
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let insert = sqlx::query("INSERT OR IGNORE INTO tokens (hash, name, admin, created_at) VALUES (?, ?, ?, ?)");
        let added = insert.bind(hash(&token)).bind(name).bind(admin).bind(now()).execute(transaction.db()).await?;
        transaction.commit().await?;
        ensure!(added.rows_affected() == 1, "`{name}` has a token already; to replace it, revoke it first");
        Ok(token)
    }

    pub async fn revoke_token(&self, name: &str) -> anyhow::Result<()> {
        let mut transaction = self.writer.begin(Survives::PowerCut).await?;
        let update = sqlx::query("UPDATE tokens SET revoked_at = ? WHERE name = ? AND revoked_at IS NULL");
        let revoked = update.bind(now()).bind(name).execute(transaction.db()).await?;
        transaction.commit().await?;
        ensure!(revoked.rows_affected() == 1, "`{name}` has no token in force; `hullmark token list` shows who has");
        Ok(())
    }

    pub async fn tokens(&self) -> Result<Vec<TokenRecord>, Problem> {
        let select = sqlx::query_as("SELECT name, admin, created_at, revoked_at FROM tokens ORDER BY created_at");
        let record = |(name, admin, created_at, revoked_at)| TokenRecord { name, admin, created_at, revoked_at };
        Ok(select.fetch_all(&self.readers).await?.into_iter().map(record).collect())
    }

    /// Whether no token has ever been made.
    pub async fn is_open(&self) -> Result<bool, Problem> {
        Ok(sqlx::query_scalar("SELECT NOT EXISTS (SELECT 1 FROM tokens)").fetch_one(&self.readers).await?)
    }

    /// The holder of a token that is in force.
    pub async fn token_holder(&self, token: &str) -> Result<Option<Caller>, Problem> {
        let select = sqlx::query_as("SELECT name, admin FROM tokens WHERE hash = ? AND revoked_at IS NULL");
        let holder = select.bind(hash(token)).fetch_optional(&self.readers).await?;
        Ok(holder.map(|(name, admin)| Caller { name, admin }))
    }
}

fn hash(token: &str) -> Vec<u8> {
    Sha256::digest(token).to_vec()
}
