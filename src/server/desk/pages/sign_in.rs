//! Signing in, by the provider, a token or a link, and signing out.

use std::time::Duration;

use axum::{
    http::{HeaderName, StatusCode, header::SET_COOKIE},
    response::{AppendHeaders, IntoResponse, Redirect, Response},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use maud::{Markup, html};

use crate::{
    catalog::{self, Caller, Error, Result},
    server::{
        desk::base::{Desk, widgets::english},
        http::headers,
        oidc::{Attempt, Provider},
        state::auth::SESSION_COOKIE,
        web::layout::nothing,
    },
};

const ATTEMPT_COOKIE: &str = "fonds-sign-in";
const ATTEMPT_LIFETIME: Duration = Duration::from_mins(15);

pub async fn show(desk: &Desk) -> Result<Response> {
    let catalog = &desk.app.catalog;
    let caller = match (desk.parameter("link"), &desk.posted) {
        (_, Some(_)) => catalog::authenticate(catalog, desk.field("_token").trim()).await,
        (Some(link), None) => match catalog::redeem_link(catalog, link).await? {
            Some(caller) => Ok(caller),
            None if desk.reader.caller.name().is_some() => return Ok(desk.redirect("/desk", &[])),
            None => return Ok(refused(desk, html! { (desk.say("desk-link-used")) })),
        },
        (None, None) => return Ok(page(desk, None)),
    };
    match caller {
        Err(Error::Unauthenticated(_)) => {
            Ok(refused(desk, html! { (desk.say("desk-token-wrong")) }))
        }
        caller => begin(desk, &caller?, desk.given("next")).await,
    }
}

pub async fn to_provider(desk: &Desk) -> Result<Response> {
    let (url, attempt) = provider(desk)?.begin_sign_in(desk.site.url("/desk/callback")).await?;
    let kept = BASE64_URL_SAFE_NO_PAD.encode(serde_json::to_vec(&(attempt, desk.given("next")))?);
    Ok(([cookie(desk, ATTEMPT_COOKIE, &kept, ATTEMPT_LIFETIME)], Redirect::to(&url))
        .into_response())
}

pub async fn from_provider(desk: &Desk) -> Result<Response> {
    let provider = provider(desk)?;
    let kept = headers::cookie(&desk.headers, ATTEMPT_COOKIE)
        .and_then(|text| BASE64_URL_SAFE_NO_PAD.decode(text).ok());
    let kept = kept.and_then(|json| serde_json::from_slice::<(Attempt, String)>(&json).ok());
    let (Some((attempt, next)), Some(code)) = (kept, desk.parameter("code")) else {
        return Ok(refused(desk, html! { (desk.say("desk-sign-in-broken")) }));
    };
    let response = match provider
        .finish_sign_in(desk.site.url("/desk/callback"), attempt, desk.given("state"), code)
        .await
    {
        Err(Error::Unauthenticated(cause)) => refused(desk, english(&cause)),
        caller => begin(desk, &caller?, &next).await?,
    };
    Ok((AppendHeaders([cookie(desk, ATTEMPT_COOKIE, "", Duration::ZERO)]), response)
        .into_response())
}

pub async fn sign_out(desk: &Desk) -> Result<Response> {
    end_session(desk).await?;
    Ok((
        [cookie(desk, SESSION_COOKIE, "", Duration::ZERO)],
        desk.redirect("/desk/sign-in", &[("done", "out")]),
    )
        .into_response())
}

async fn end_session(desk: &Desk) -> Result<()> {
    match headers::cookie(&desk.headers, SESSION_COOKIE)
        .filter(|_| desk.reader.caller.name().is_some())
    {
        Some(secret) => catalog::close_session(&desk.app.catalog, secret).await,
        None => Ok(()),
    }
}

fn provider(desk: &Desk) -> Result<&Provider> {
    desk.app.provider.as_ref().ok_or_else(nothing)
}

async fn begin(desk: &Desk, caller: &Caller, next: &str) -> Result<Response> {
    end_session(desk).await?;
    let lifetime = desk.app.settings.session_lifetime;
    let secret = catalog::open_session(&desk.app.catalog, caller, lifetime).await?;
    // Anyone can make a link with this parameter, so it leads only to the desk.
    let page = next.strip_prefix("/desk/").and_then(|rest| rest.split('?').next());
    let is_own = page.is_some_and(|page| page.bytes().all(|byte| byte.is_ascii_lowercase()))
        && next.bytes().all(|byte| byte.is_ascii_graphic());
    let next = Redirect::to(&desk.path(if is_own { next } else { "/desk" }));
    Ok(([cookie(desk, SESSION_COOKIE, &secret, lifetime)], next).into_response())
}

fn cookie(desk: &Desk, name: &str, value: &str, lifetime: Duration) -> (HeaderName, String) {
    let forwarded = headers::text(&desk.headers, HeaderName::from_static("x-forwarded-proto"));
    let secure = if desk.site.url("/").starts_with("https:") || forwarded == "https" {
        "; Secure"
    } else {
        ""
    };
    let (path, seconds) = (desk.path("/"), lifetime.as_secs_f64().ceil());
    (
        SET_COOKIE,
        format!("{name}={value}; Path={path}; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}"),
    )
}

fn refused(desk: &Desk, cause: Markup) -> Response {
    (StatusCode::FORBIDDEN, page(desk, Some(cause))).into_response()
}

fn page(desk: &Desk, fault: Option<Markup>) -> Response {
    let next = [("next", desk.given("next"))];
    let form = html! {
        form method="post" action=(desk.url("/desk/sign-in", &next)) {
            div.field {
                label for="token" { (desk.say("desk-token")) }
                p.help #token-help { (desk.phrase("desk-token-help").with("command", html! { code { "fonds token create" } })) }
                input #token type="password" name="_token" required autocomplete="current-password" aria-describedby="token-help";
            }
            p.buttons { button.primary { (desk.say("desk-sign-in")) } }
        }
    };
    desk.titled("desk-sign-in-title", html! {
        div.narrow {
            @if let Some(fault) = fault { div.faults role="alert" { p { (fault) } } }
            @if desk.app.provider.is_some() {
                p.buttons { a.button.primary href=(desk.url("/desk/sign-in/provider", &next)) { (desk.say("desk-sign-in-provider")) } }
                details open[desk.posted.is_some()] { summary { (desk.say("desk-sign-in-token")) } (form) }
            } @else { (form) }
        }
    })
}
