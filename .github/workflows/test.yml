name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    # Gazebo's engine is taken from Debian 12's packages. Without --init, ended nodes would linger as zombies.
    # The library's tests choose their own limits on locked memory.
    container:
      image: golang:1.26-bookworm
      options: --init --shm-size 1g --ulimit memlock=-1
    strategy:
      fail-fast: false
      matrix:
        distro: [jazzy, kilted]
    steps:
      - run: apt-get update && apt-get install --yes python3-dev python3-venv
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # The install tests clone it.
      - run: git config --global --add safe.directory '*'
      - run: make test ROS_DISTRO=${{ matrix.distro }}

  installed_ros:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    container:
      image: ros:${{ matrix.distro }}-ros-base
      options: --init --shm-size 1g
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted, lyrical]
        target: [ros-test, plugin-test]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: git config --global --add safe.directory '*'
      # ROS's packages keep no binary compatibility between releases, so the image's own are upgraded too.
      - run: apt-get update && apt-get upgrade --yes && apt-get install --yes python3-venv python3-pytest
      - name: Install what the packages declare
        run: |
          rosdep update --rosdistro ${{ matrix.distro }} --include-eol-distros
          rosdep install --rosdistro ${{ matrix.distro }} --from-paths . --ignore-src --skip-keys golang-go -y
      - run: . /opt/ros/${{ matrix.distro }}/setup.bash && make ${{ matrix.target }}

  portable:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - run: go vet ./... && go test ./...
      - run: make portable
