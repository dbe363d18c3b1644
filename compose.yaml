# Two servers on one PostgreSQL, at ports 8080 and 8081:
#
#   POSTGRES_PASSWORD=… docker compose up
services:
  database:
    image: postgres:17
    environment:
      POSTGRES_DB: fonds
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?give a password of letters and digits}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username postgres
      interval: 2s
      retries: 30

  fonds:
    build: .
    environment:
      FONDS_DATABASE: postgres://postgres:${POSTGRES_PASSWORD}@database/fonds
    ports:
      - 127.0.0.1:8080-8081:8080
    deploy:
      replicas: 2
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy

volumes:
  database:
