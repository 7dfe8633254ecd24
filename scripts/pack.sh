#!/usr/bin/env bash
# Writes the Python wheel, the command's archives and the NuGet packages to dist/packages.
source "$(dirname "$0")/common.sh"

require_dotnet
require_packages python3-pip python3-setuptools python3-wheel
if [[ ${KernelCompiler:-} != none ]]; then
    require_kernel_compiler
    export RequireKernels=true # A package is for other machines too, so a build without CUDA kernels fails.
fi

packages=$PWD/dist/packages staging=artifacts/pack
rm -rf "$packages" $staging
mkdir -p "$packages" $staging

for project in Interop Engine Formats Hvsr Cli; do
    echo "Packing src/$project"
    dotnet pack "src/$project" --output "$packages" --verbosity quiet
done

scripts/native.sh
version=$(dist/native/spadfast --version)

echo "Packing the wheel"
cp -r python $staging/wheel
cp dist/native/{spadfast,*.so,LICENSE,*.md} $staging/wheel/spadfast/
printf '[bdist_wheel]\nplat_name = linux_%s\n' "$(uname -m)" >$staging/wheel/setup.cfg
"$PYTHON" -m pip wheel --quiet --no-deps --no-index --no-build-isolation --wheel-dir "$packages" $staging/wheel

echo "Packing the archive for Linux"
name=spadfast-$version-linux-$(uname -m)
cp -r dist/native "$staging/$name"
tar --create --gzip --owner 0 --group 0 --file "$packages/$name.tar.gz" --directory $staging "$name"

# Code is compiled ahead of time only on its own system, so this one carries the .NET runtime instead.
echo "Packing the archive for Windows"
name=spadfast-$version-windows-x86_64
dotnet publish src/Cli --runtime win-x64 --self-contained --output "$staging/$name" --verbosity quiet
cp LICENSE THIRD-PARTY-NOTICES.md "$staging/$name"
(cd $staging && "$PYTHON" -m zipfile --create "$packages/$name.zip" "$name")

ls -1 dist/packages/*
