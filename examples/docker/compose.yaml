# In a folder with the Dockerfile, the Caddyfile, Hookpost's tarball, .env, and hookpost.yaml:
#   docker compose up -d
#   docker compose exec hookpost npx hookpost inbox --url https://forms.example.com
# After a change to the settings or .env: docker compose up -d --force-recreate hookpost. Caddy holds requests meanwhile.
# The settings have relay.url and `trustProxy: 1`. Leave HOST, PORT and HOOKPOST_DB out of .env.
services:
  hookpost:
    build: .
    restart: always
    env_file: .env
    volumes:
      - ./hookpost.yaml:/app/hookpost.yaml:ro
      - queue:/data
    stop_grace_period: 20s

  caddy:
    image: caddy:2
    restart: always
    environment:
      HOOKPOST: hookpost:3000
    ports: ["80:80", "443:443"]
    volumes:
      - ./Caddyfile:/etc/caddy/Caddyfile:ro
      - certificates:/data

volumes:
  queue:
  certificates:
