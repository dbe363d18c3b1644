//! A TLS connection to PostgreSQL that trusts the given roots alone. sqlx would add the public ones.

use std::{error::Error, path::PathBuf, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use sea_orm::sqlx;
use tokio::{
    io::{AsyncReadExt, AsyncWriteExt},
    net::TcpStream,
};
use tokio_rustls::{TlsConnector, client::TlsStream};

/// The length of the message `SSLRequest`, and its code.
const SSL_REQUEST: [u32; 2] = [8, 80_877_103];

type Problem = Box<dyn Error + Send + Sync>;

pub struct Tls {
    pub address: (String, u16),
    pub host: String,
    pub checks_name: bool,
    pub roots: Roots,
    pub identity: Option<Identity>,
}

pub enum Roots {
    System,
    Given(Pem),
}

/// The client's own certificate, and its key.
pub struct Identity(Pem, Pem);

pub enum Pem {
    File(PathBuf),
    /// An environment variable may hold the text in place of a path.
    Text(String),
}

impl Pem {
    fn named(value: String) -> Self {
        match value.trim_start().starts_with("-----BEGIN") {
            true => Self::Text(value),
            false => Self::File(value.into()),
        }
    }

    /// Gives at least one. A file is read for each connection, so a renewed one needs no restart.
    fn read<T: PemObject>(&self, parameter: &str) -> Result<Vec<T>, Problem> {
        let (found, place): (Result<Vec<T>, _>, _) = match self {
            Self::File(path) => (
                T::pem_file_iter(path).and_then(Iterator::collect),
                format!("{parameter} {}", path.display()),
            ),
            Self::Text(text) => (T::pem_slice_iter(text.as_bytes()).collect(), parameter.into()),
        };
        match found {
            Ok(all) if all.is_empty() => {
                Err(format!("{place} has nothing of use: give unencrypted PEM").into())
            }
            Ok(all) => Ok(all),
            Err(error) => Err(format!("{place} cannot be read: {error}").into()),
        }
    }
}

impl Roots {
    pub fn named(value: String) -> Self {
        if value == "system" { Self::System } else { Self::Given(Pem::named(value)) }
    }

    pub fn are_missing(&self) -> bool {
        matches!(self, Self::Given(Pem::File(path)) if matches!(path.try_exists(), Ok(false)))
    }
}

impl Identity {
    pub fn named(certificate: String, key: String) -> Self {
        Self(Pem::named(certificate), Pem::named(key))
    }
}

impl Tls {
    /// Nothing is sent before the server has been verified, but the request for TLS.
    pub async fn connect(&self) -> sqlx::Result<TlsStream<TcpStream>> {
        let connector = TlsConnector::from(Arc::new(self.config().map_err(failure)?));
        let name = ServerName::try_from(self.host.clone()).map_err(failure)?;
        let mut stream = TcpStream::connect(&self.address).await?;
        stream.set_nodelay(true)?;
        stream.write_all(SSL_REQUEST.map(u32::to_be_bytes).as_flattened()).await?;
        if stream.read_u8().await? != b'S' {
            return Err(failure("the server does not support TLS"));
        }
        connector.connect(name, stream).await.map_err(failure)
    }

    fn config(&self) -> Result<ClientConfig, Problem> {
        #[allow(deprecated, reason = "ring is the provider that sqlx links")]
        let provider = Arc::new(crypto::ring::default_provider());
        let certificates = match &self.roots {
            Roots::System => rustls_native_certs::load_native_certs().certs,
            Roots::Given(pem) => pem.read("sslrootcert")?,
        };
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(certificates.iter().cloned());
        let algorithms = provider.signature_verification_algorithms;
        let verifier = Verifier { roots, certificates, checks_name: self.checks_name, algorithms };
        let config = ClientConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let Some(Identity(certificate, key)) = &self.identity else {
            return Ok(config.with_no_client_auth());
        };
        let key: PrivateKeyDer = key.read("sslkey")?.swap_remove(0);
        Ok(config.with_client_auth_cert(certificate.read("sslcert")?, key)?)
    }
}

fn failure(problem: impl Into<Problem>) -> sqlx::Error {
    sqlx::Error::Tls(problem.into())
}

#[derive(Debug)]
struct Verifier {
    roots: RootCertStore,
    /// Those that the roots were made from.
    certificates: Vec<CertificateDer<'static>>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let (parsed, algorithms) = (ParsedCertificate::try_from(certificate)?, self.algorithms.all);
        let is_a_root = self.certificates.iter().any(|root| root[..] == certificate[..]);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &self.roots,
            intermediates,
            now,
            algorithms,
        ) {
            // OpenSSL marks a self-signed certificate as an authority's, which rustls allows no
            // server. It finds that out after it has checked the dates.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_))) if is_a_root => {}
            outcome => outcome?,
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
