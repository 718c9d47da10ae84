# SPDX-License-Identifier: BSD-3-Clause
FROM registry.ipol.im/ipol:v2-py3.11

COPY requirements.txt /tmp/requirements.txt
RUN pip3 install --no-cache-dir -r /tmp/requirements.txt

# The runner does not set $bin, and the DDL's run string needs it.
ENV bin=/workdir/bin
COPY . $bin

# The server picks the user id and keeps nothing between runs. So the home is
# open to all, and bytecode and matplotlib's font list are made here, once.
ENV HOME=/home/ipol MPLCONFIGDIR=/home/ipol/matplotlib
RUN groupadd -g 1000 ipol \
    && useradd -m -u 1000 -g 1000 ipol \
    && python3 -m compileall -q $bin/lcv \
    && python3 -c "import matplotlib.font_manager" \
    && chmod -R a+rwX $HOME
ENV PYTHONDONTWRITEBYTECODE=1

# No ENTRYPOINT: it would receive the runner's bash command as arguments.
USER ipol
