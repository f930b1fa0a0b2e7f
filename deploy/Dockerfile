# With BuildKit, from the repository's root: docker build --file deploy/Dockerfile --tag headwater:local .

# The bundle is plain JavaScript, so one build serves every architecture.
FROM --platform=$BUILDPLATFORM node:26-slim AS build
WORKDIR /source
COPY . .
RUN node scripts/set-up.js
RUN node scripts/build.js --no-types

FROM node:26-slim
COPY --from=build /source/package.json /opt/headwater/package.json
COPY --from=build /source/dist /opt/headwater/dist
RUN ln -s /opt/headwater/dist/headwater.js /usr/local/bin/headwater
RUN install -d -o 1000 -g 1000 /var/lib/headwater
ENV HEADWATER_HOST=0.0.0.0 HEADWATER_DATA_DIR=/var/lib/headwater
USER 1000:1000
EXPOSE 1935 8080 1985 9972
ENTRYPOINT ["headwater"]
CMD ["serve"]
