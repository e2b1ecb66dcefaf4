fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=linelab.proto");
    // protox stands in for protoc, which few machines have.
    tonic_prost_build::compile_fds(protox::compile(["linelab.proto"], ["."])?)?;
    Ok(())
}
