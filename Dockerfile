FROM rust:1.95-bookworm AS build
WORKDIR /source
COPY . .
RUN cargo build --release --locked

FROM debian:bookworm-slim
RUN useradd --system --create-home --home-dir /data fonds
COPY --from=build /source/target/release/fonds /usr/local/bin/
USER fonds
WORKDIR /data
VOLUME /data
ENV FONDS_LISTEN=0.0.0.0:8080
EXPOSE 8080
ENTRYPOINT ["fonds"]
CMD ["serve"]
