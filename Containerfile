# SPDX-License-Identifier: GPL-2.0-or-later
# An image with powercut and all that its guests need. docs/reference.md says how to use it.
FROM debian:13 AS build
RUN apt-get update && apt-get install -y --no-install-recommends make
COPY . /source
RUN make -C /source dist && mkdir /opt/powercut && \
    tar -xf /source/build/powercut-*-x86_64.tar.zst -C /opt/powercut --strip-components=1

# apt is there for --kernel debian:VERSION.
FROM debian:13-slim
COPY --from=build /opt/powercut /opt/powercut
RUN ln -s /opt/powercut/bin/powercut /usr/local/bin/powercut && apt-get update
WORKDIR /work
ENTRYPOINT ["powercut"]
